"""The errors that this package raises on purpose."""

import errno
from collections.abc import Sequence

from zoning.i18n import LANGUAGES, Text
from zoning.messages import (
    Message,
    Words,
    as_message,
    choices_hint,
    grouped,
    listed,
    shown,
)

_MAX_PROBLEMS_LISTED = 200
_SYSTEM_CAUSES = {
    errno.ENOENT: Text("No such file or directory", "文件或文件夹不存在"),
    errno.EACCES: Text("Permission denied", "没有权限，或正被其他程序占用"),
    errno.EPERM: Text("Operation not permitted", "没有权限"),
    errno.EEXIST: Text("File exists", "已有同名文件"),
    errno.EISDIR: Text("Is a directory", "这是一个文件夹"),
    errno.ENOTDIR: Text("Not a directory", "路径中有一段不是文件夹"),
    errno.ENOSPC: Text("No space left on device", "磁盘空间不足"),
    errno.EFBIG: Text("File too large", "文件过大"),
    errno.EROFS: Text("Read-only file system", "磁盘为只读"),
    errno.ENAMETOOLONG: Text("File name too long", "文件名过长"),
    errno.EADDRINUSE: Text("Address already in use", "端口已被占用"),
    errno.EADDRNOTAVAIL: Text("Cannot assign requested address", "不是本机的地址"),
}


class ZoningError(Exception):
    """Base of every error that a user can act on. Its text is the whole message, in English."""

    def __init__(self, message: Words = "") -> None:
        self.message = as_message(message)
        super().__init__(str(self.message))

    @property
    def message_zh(self) -> str:
        """The same message in Chinese."""
        return self.message.say("zh")


class InputError(ZoningError, ValueError):
    """A file, value or option was refused. `problems` lists each cause on its own."""

    def __init__(self, message: Words, problems: Sequence[Words] = ()) -> None:
        super().__init__(message)
        self.causes = tuple(map(as_message, problems)) or (self.message,)

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(map(str, self.causes))


class OutputError(ZoningError):
    """A result could not be written. Any earlier file of that name is unchanged."""


def refuse_all(problems: Sequence[Words]) -> None:
    """Raise one error for all the problems, so that they can be corrected in one pass."""
    lines = grouped(map(as_message, problems))
    if len(lines) == 1:
        raise InputError(lines[0], problems)
    if lines:
        head = Message("{count} problems:", "共 {count} 个问题：", count=len(problems))
        more = Message(
            "and {count} more.", "另有 {count} 个。", count=len(lines) - _MAX_PROBLEMS_LISTED
        )
        if len(lines) > _MAX_PROBLEMS_LISTED:
            lines = [*lines[:_MAX_PROBLEMS_LISTED], more]
        raise InputError(listed([head, *lines], "\n  ", "\n  "), problems)


def require_language(lang: str) -> str:
    if lang not in LANGUAGES:
        raise InputError(
            Message(
                "{lang} is not a language. {hint}",
                "不支持语言{lang}。{hint}",
                lang=shown(lang),
                hint=choices_hint(lang, LANGUAGES),
            )
        )
    return lang


def system_cause(error: OSError) -> Words:
    """Say why the system refused, in both languages where it is a usual reason."""
    return _SYSTEM_CAUSES.get(error.errno or 0) or error.strerror or str(error)
