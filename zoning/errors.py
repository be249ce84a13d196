"""The errors that this package raises on purpose."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from zoning.i18n import LANGUAGES

_MAX_PROBLEMS_LISTED = 200


class ZoningError(Exception):
    """Base of every error that a user can act on. Its text is the whole message."""


class InputError(ZoningError, ValueError):
    """A file, value or option was refused. `problems` lists each cause on its own."""

    def __init__(self, message: str, problems: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems) or (message,)


class OutputError(ZoningError):
    """A result could not be written. Any earlier file of that name is unchanged."""


def refuse_all(problems: Sequence[str]) -> None:
    """Raise one error for all the problems, so that they can be corrected in one pass."""
    if len(problems) == 1:
        raise InputError(problems[0])
    if problems:
        lines = [f"{len(problems)} problems:", *problems[:_MAX_PROBLEMS_LISTED]]
        if len(problems) > _MAX_PROBLEMS_LISTED:
            lines.append(f"and {len(problems) - _MAX_PROBLEMS_LISTED} more.")
        raise InputError("\n  ".join(lines), problems)


def shown(value: object) -> str:
    """Quote a user's value for a message, cut short and on one line."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def choices_hint(given: str, choices: Iterable[str]) -> str:
    """Name the allowed values, and the one that was probably meant."""
    allowed = list(choices)
    close = get_close_matches(given.lower(), allowed, n=1)
    guess = f"Did you mean {close[0]}? " if close else ""
    return f"{guess}Use one of: {', '.join(allowed)}."


def require_language(lang: str) -> str:
    if lang not in LANGUAGES:
        raise InputError(f"{shown(lang)} is not a language. {choices_hint(lang, LANGUAGES)}")
    return lang
