"""Tell the user how a file was understood. Each thread can hold back its own messages."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from zoning.messages import Message, Words, about

_log = logging.getLogger(__name__)

_held: ContextVar[list[Message] | None] = ContextVar("held", default=None)


def log_reading(label: Words, text: Message) -> None:
    if (held := _held.get()) is None:
        _log.info(about(label, text))
    else:
        held.append(text)


@contextmanager
def held_read_log() -> Iterator[list[Message]]:
    """Hold back this thread's messages, in the list that is yielded. Warnings still pass."""
    held: list[Message] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)
