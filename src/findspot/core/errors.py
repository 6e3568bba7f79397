"""Errors that the user can put right, and the wording they share."""

import difflib
from collections.abc import Iterable


class FindspotError(ValueError):
    """A mistake in a study, its inputs or a call. The message gives the cause and the remedy."""


class TooLittleDataError(FindspotError):
    """The data cannot support the analysis. Under `by`, only that stratum is skipped."""


class MismatchError(FindspotError):
    """The study does not fit its inputs, as when a column is missing. Results are not replaced."""


class EmptyBoundaryError(MismatchError, TooLittleDataError):
    """A boundary holds none of the data."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items with commas, cutting a long list short."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(number: int, noun: str) -> str:
    """Write '1 row' or '2 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def naming_rows(rows: Iterable[object]) -> str:
    """Write 'row 4' or 'rows 4, 9'."""
    labels = list(rows)
    return f"{'row' if len(labels) == 1 else 'rows'} {listing(labels)}"


def suggestion(wrong: str, choices: Iterable[object]) -> str:
    """Name the nearest valid choice, or list the choices when none is near."""
    folded = {str(choice).casefold(): str(choice) for choice in choices}
    nearest = difflib.get_close_matches(wrong.casefold(), folded, n=1)
    if nearest:
        return f"Did you mean '{folded[nearest[0]]}'?"
    if not folded:
        return "There are none to choose from."
    return f"Choose from: {listing(folded.values(), most=20)}."
