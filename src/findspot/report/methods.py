"""A methods paragraph for each analysis, ready to paste into a paper."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from findspot import __version__
from findspot.core.projection import describe, parse_crs
from findspot.results import Result

_NOT_METHOD = ("method", "title", "caption", "scale", "decimals", "label")


@cache
def _texts() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def paragraph(result: Result, settings: dict[str, Any]) -> str:
    """What was done, with every setting and the coordinate system."""
    crs = parse_crs(result.crs)
    shown = {key: value for key, value in settings.items() if key not in _NOT_METHOD}
    return (
        f"{_texts()['methods'][result.method][0].format(**settings)}. The analysis used findspot "
        f"{__version__} in {describe(crs) if crs else 'a local site grid'}, with these settings: "
        f"{_words(shown, '; ')}."
    )


def _words(value: Any, separator: str = ", ") -> str:
    if isinstance(value, dict):
        given = {key: one for key, one in value.items() if one is not None and one not in ([], {})}
        text = separator.join(
            f"{key.replace('_', ' ')} {_words(one)}" for key, one in given.items()
        )
        return text if separator == "; " else f"({text})"
    if isinstance(value, list):
        return ", ".join(map(_words, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def references(methods: Iterable[str]) -> list[str]:
    """The works that some methods' paragraphs cite."""
    keys = {key for method in methods for key in _texts()["methods"][method][1:]}
    return sorted(_texts()["works"][key] for key in keys)
