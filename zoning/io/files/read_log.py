"""Tell the user how a file was understood, and pass on GDAL's warnings with the file's name.

Files are read on several threads at once, so all state here belongs to one thread's context.
"""

import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pyogrio import _err, _geometry, _io

_log = logging.getLogger(__name__)

_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_collected: ContextVar[list[Warning] | None] = ContextVar("collected", default=None)
_this_thread = threading.local()
_FOLDERS = re.compile(r"(?<![\w/\\])(?:[A-Za-z]:)?[/\\](?:[^/\\\n]+[/\\])+")
_MAX_GDAL_REMARKS = 10


def log_reading(label: str, text: str) -> None:
    if (held := _held.get()) is None:
        _log.info("%s: %s", label, text)
    else:
        held.append(text)


@contextmanager
def held_read_log() -> Iterator[list[str]]:
    """Hold back this thread's remarks, in the list that is yielded. Warnings still pass."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


class _RoutedWarnings:
    """Stands in for `warnings` inside a library, since `catch_warnings` affects every thread."""

    def warn(self, message: Any, category: Any = UserWarning, **keywords: Any) -> None:
        collected = _collected.get()
        if collected is None:
            warnings.warn(message, category, stacklevel=keywords.get("stacklevel", 1) + 1)
        else:
            collected.append(message if isinstance(message, Warning) else category(message))

    def __getattr__(self, name: str) -> Any:
        return getattr(warnings, name)


def route_warnings(*modules: Any) -> None:
    """Let `collected_warnings` take these modules' warnings. Elsewhere they warn as before."""
    for module in modules:
        module.warnings = _RoutedWarnings()


route_warnings(_err, _geometry, _io)


@contextmanager
def collected_warnings() -> Iterator[list[Warning]]:
    collected: list[Warning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def logged_gdal_warnings(label: str) -> Iterator[None]:
    """If the block fails, its error says more than they do, and they are dropped."""
    if not getattr(_this_thread, "hears_gdal", False):
        _err._register_error_handler()  # pyogrio does so only on the thread that imports it
        _this_thread.hears_gdal = True
    with collected_warnings() as collected:
        yield
    texts = dict.fromkeys(str(each) for each in collected if isinstance(each, RuntimeWarning))
    for text in list(texts)[:_MAX_GDAL_REMARKS]:
        _log.warning("%s: %s", label, _FOLDERS.sub("", text))
