"""Use a process-wide setting for a moment, on any thread, and leave it as it was found."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple, cast

Setting = Callable[[], AbstractContextManager[None]]


def shared_by_threads(setting: Setting) -> Setting:
    """Let the first thread to enter apply a setting, and the last to leave undo it."""
    lock, applied, users = threading.Lock(), ExitStack(), 0

    @contextmanager
    def shared() -> Iterator[None]:
        nonlocal users
        with lock:
            if users == 0:
                applied.enter_context(setting())
            users += 1
        try:
            yield
        finally:
            with lock:
                users -= 1
                if users == 0:
                    applied.close()

    return shared


class _Collector(NamedTuple):
    categories: tuple[type[Warning], ...]
    found: list[Warning]


_collector: ContextVar[_Collector | None] = ContextVar("collector", default=None)


class _MatchesIfCollected(type):
    def __subclasscheck__(cls, category: type) -> bool:
        collector = _collector.get()
        return collector is not None and issubclass(category, collector.categories)


class _Collected(Warning, metaclass=_MatchesIfCollected):
    """As a filter's category, it matches only what the current thread is collecting."""


@shared_by_threads
@contextmanager
def _warnings_hook() -> Iterator[None]:
    """`catch_warnings` would take the warnings of every thread, and undo their new filters."""
    show = warnings.showwarning

    def route(message: Any, category: type[Warning], *where: Any, **keywords: Any) -> None:
        if issubclass(category, _Collected) and (collector := _collector.get()):
            collector.found.append(message)
        else:
            show(message, category, *where, **keywords)

    warnings.showwarning = cast(Any, route)
    try:
        yield
    finally:
        if warnings.showwarning is route:
            warnings.showwarning = show
        with suppress(ValueError):  # another thread has reset the filters
            cast(list[Any], warnings.filters).remove(("always", None, _Collected, None, 0))


@contextmanager
def collected_warnings(*categories: type[Warning]) -> Iterator[list[Warning]]:
    """Take this thread's warnings of these categories. All others are shown as usual."""
    found: list[Warning] = []
    token = _collector.set(_Collector(categories, found))
    try:
        with _warnings_hook():
            warnings.simplefilter("always", _Collected)
            yield found
    finally:
        _collector.reset(token)
