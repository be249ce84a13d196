"""Bytes to text, in the encodings that Chinese Windows programs write."""

import codecs
import logging
import os
import re
from pathlib import Path

from zoning.errors import InputError
from zoning.io.files import limits
from zoning.io.files.read_log import log_reading
from zoning.messages import shown

_log = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_SAMPLE_LENGTH = 5_000_000
ENCODING_REMEDY = "Save it as UTF-8, or name its encoding (--encoding; `encoding` in study.toml)."


def require_file(path: Path) -> None:
    if re.match(r"/vsi|[a-z][a-z0-9+]+:/", path.as_posix(), re.IGNORECASE):
        raise InputError(
            f"{shown(path.as_posix())} is a network address or a GDAL virtual path, which is "
            "never opened. Download or unpack the file, and give its own path."
        )
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f"{path}: there is no such file. Check the name and the folder.")
    if not (path.is_file() or path.is_dir()):
        raise InputError(f"{path.name}: is a device or a pipe. Save the data to a file.")


def first_bytes(path: Path, count: int = 1024) -> bytes:
    require_file(path)
    try:
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        remedy = "Name a file in it." if path.is_dir() else "Close any program that holds it."
        raise InputError(f"{path.name}: cannot be read ({error.strerror}). {remedy}") from None


def read_bytes(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    require_file(path)
    limit.require(path.name, path.stat().st_size)
    return first_bytes(path, -1)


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


def _is_common_chinese(character: str) -> bool:
    """Say whether it is among GB2312's punctuation, symbols and 3,755 commonest characters."""
    lead, trail = character.encode("gb18030")[:2]
    return trail >= 0xA1 and (0xA1 <= lead <= 0xA3 or lead in (0xA6, 0xA9) or 0xB0 <= lead <= 0xD7)


def _is_garbled(text: str) -> bool:
    """Nearly any code page's bytes pass for GB18030, but few then read as Chinese."""
    characters = set(_NOT_ASCII.findall(text[:_SAMPLE_LENGTH]))
    rare = sum(not _is_common_chinese(character) for character in characters)
    return rare >= 3 and rare >= 0.6 * len(characters)


def _could_be_korean(text: str) -> bool:
    """Korean's syllables all fall on the first half of the common Chinese characters."""
    leads = [each.encode("gb18030")[0] for each in set(_NOT_ASCII.findall(text[:_SAMPLE_LENGTH]))]
    return len(leads) >= 4 and min(leads) >= 0xB0 and max(leads) <= 0xC8


def _is_damaged_utf8(data: bytes) -> bool:
    """Say whether it is UTF-8 Chinese but for a few bytes, which GB18030 would garble whole."""
    text = data[:_SAMPLE_LENGTH].decode("utf-8", errors="replace")
    return len(re.findall("[\u4e00-\u9fff]", text)) > 2 * text.count("\ufffd") + 1


def decode(label: str, data: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text and its encoding's name. An encoding that had to be guessed is reported."""
    used = require_encoding(encoding) if encoding else detect_encoding(data)
    if encoding is None and used == "gb18030" and _is_damaged_utf8(data):
        used = "utf-8"
    try:
        text = data.decode(used)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        tried = used if encoding else " or ".join(dict.fromkeys(["UTF-8", used.upper()]))
        raise InputError(f"{label}, row {line}: not {tried} text. {ENCODING_REMEDY}") from None
    if encoding is None and used == "gb18030":
        sample = shown(" ".join(re.findall(r"[^\x00-\x7f]+", text[:_SAMPLE_LENGTH])[:3]))
        if _is_garbled(text):
            raise InputError(
                f"{label}: is not UTF-8, and as GB18030 it reads {sample}. {ENCODING_REMEDY} "
                "If that text is right, the encoding is gb18030."
            )
        guess = f"not UTF-8; read as GB18030, in which it has {sample}."
        if _could_be_korean(text):
            _log.warning("%s: %s If that is garbled, name its encoding.", label, guess)
        else:
            log_reading(label, guess)
    elif encoding is None and used not in {name for _, name in _MARKS}:
        log_reading(label, f"not UTF-8; read as {used.upper()}.")
    return text.lstrip("\ufeff"), used.upper()


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(path.name, read_bytes(path), encoding)[0]
