"""Settings for reading tables."""

from typing import Literal

from findspot.study.base import (
    Settings,
)


class TableOptions(Settings):
    """How to read a table."""

    sheet: str | None = None
    """The sheet of a workbook, where several could be meant."""
    encoding: str | None = None
    """The text encoding, such as `cp1250`, where it is not detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where a table leaves it in doubt."""
