"""The language in which one run of the command speaks."""

import locale
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise, takewhile

from zoning.errors import require_language
from zoning.i18n import LANGUAGES
from zoning.messages import Words, as_message

_current = ContextVar("language", default="en")


def current() -> str:
    return _current.get()


def say(words: Words) -> str:
    return as_message(words).say(current(), "command")


def of_system() -> str:
    settings = [os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG")]
    system = next(filter(None, settings), None) or locale.setlocale(locale.LC_CTYPE)
    return "zh" if system.lower().startswith(("zh", "chinese")) else "en"


def checked(given: str | None) -> str | None:
    return given if given is None else require_language(given.lower())


@contextmanager
def chosen_by(arguments: Sequence[str]) -> Iterator[None]:
    """Look for --lang before the arguments are parsed, so that their errors follow it too."""
    words = [part for each in takewhile("--".__ne__, arguments) for part in each.split("=", 1)]
    given = [value.lower() for flag, value in pairwise(words) if flag == "--lang"]
    token = _current.set(given[-1] if given and given[-1] in LANGUAGES else of_system())
    try:
        yield
    finally:
        _current.reset(token)
