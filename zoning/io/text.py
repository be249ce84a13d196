"""Bytes to text, in the encodings that Chinese Windows programs write."""

import codecs
import logging
from pathlib import Path

from zoning.errors import InputError, shown

_log = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ENCODING_REMEDY = "Save it as UTF-8, or name its encoding (--encoding; `encoding` in study.toml)."


def require_file(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the name and the folder.")


def read_bytes(path: Path) -> bytes:
    require_file(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Close any program that holds it."
        ) from None


def require_encoding(encoding: str) -> str:
    try:
        b"".decode(encoding)
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"{shown(encoding)} is not an encoding. Try utf-8, gb18030 or utf-16."
        ) from None
    return encoding


def detect_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 10:  # every digit and separator has one; a stray does not count
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "gb18030"  # contains GBK and GB2312
    return "utf-8"


def read_text(path: Path, encoding: str | None = None) -> str:
    """Read a text file. An encoding that had to be guessed is reported."""
    data = read_bytes(path)
    used = require_encoding(encoding) if encoding else detect_encoding(data)
    try:
        text = data.decode(used)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        tried = used if encoding else f"UTF-8 or {used.upper()}"
        raise InputError(f"{path.name}, row {line}: not {tried} text. {ENCODING_REMEDY}") from None
    if encoding is None and used not in {name for _, name in _MARKS}:
        _log.info("%s: not UTF-8; read as %s.", path.name, used.upper())
    return text.lstrip("\ufeff")
