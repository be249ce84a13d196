"""Bytes to text, in the encodings that Chinese Windows programs write."""

import codecs
import logging
import os
import re
from pathlib import Path

from zoning.errors import InputError, system_cause
from zoning.i18n import Text
from zoning.io.files import limits
from zoning.io.files.read_log import log_reading
from zoning.io.wording import refusal
from zoning.messages import (
    ROW,
    Message,
    Words,
    about,
    by_reader,
    listed,
    option,
    place_in,
    sentences,
    shown,
)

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


def encoding_remedy() -> Message:
    return by_reader(
        Message(
            "Save it as UTF-8, or name its encoding ({encoding}).",
            "请另存为 UTF-8 编码，或用 {encoding} 指定编码。",
            encoding=option("--encoding"),
        ),
        page=Text(
            'Save it as UTF-8 (in Excel, "CSV UTF-8").',
            "请另存为 UTF-8 编码（在 Excel 中选“CSV UTF-8”）。",
        ),
    )


def wrong_encoding(label: str, row: int, tried: Words, remedy: Words | None = None) -> InputError:
    cause = Message("not {tried} text.", "不是 {tried} 编码的文本。", tried=tried)
    return refusal(place_in(label, ROW, row), cause, remedy or encoding_remedy())


def require_file(path: Path) -> None:
    if re.match(r"/vsi|[a-z][a-z0-9+]+:/", path.as_posix(), re.IGNORECASE):
        raise InputError(
            Message(
                "{path} is a network address or a GDAL virtual path, which is never opened. "
                "Download or unpack the file, and give its own path.",
                "{path}是网络地址或 GDAL 虚拟路径，本软件不会打开。"
                "请先下载或解压，再给出文件本身的路径。",
                path=shown(path.as_posix()),
            )
        )
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise refusal(
            str(path),
            Text(
                "there is no such file. Check the name and the folder.",
                "文件不存在。请核对文件名和所在文件夹。",
            ),
        )
    if not (path.is_file() or path.is_dir()):
        raise refusal(
            path.name,
            Text(
                "is a device or a pipe. Save the data to a file.",
                "是设备或管道。请先将数据保存为文件。",
            ),
        )


def first_bytes(path: Path, count: int = 1024) -> bytes:
    require_file(path)
    try:
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        remedy = (
            Text("Name a file in it.", "请指定其中的文件。")
            if path.is_dir()
            else Text("Close any program that holds it.", "请关闭正在使用该文件的程序。")
        )
        raise refusal(
            path.name,
            Message(
                "cannot be read ({cause}). {remedy}",
                "无法读取（{cause}）。{remedy}",
                cause=system_cause(error),
                remedy=remedy,
            ),
        ) from None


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
            Message(
                "{name} is not an encoding. Try utf-8, gb18030 or utf-16.",
                "无法识别编码{name}。请尝试 utf-8、gb18030 或 utf-16。",
                name=shown(encoding),
            )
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


def decode(
    label: str, data: bytes, encoding: str | None, remedy: Words | None = None
) -> tuple[str, str]:
    """Return the text and its encoding's name. An encoding that had to be guessed is reported.

    `remedy` is for a file whose encoding cannot be named.
    """
    used = require_encoding(encoding) if encoding else detect_encoding(data)
    if encoding is None and used == "gb18030" and _is_damaged_utf8(data):
        used = "utf-8"
    try:
        text = data.decode(used)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        tried = [used] if encoding else dict.fromkeys(["UTF-8", used.upper()])
        raise wrong_encoding(label, line, listed(tried, " or ", " 或 "), remedy) from None
    if encoding is None and used == "gb18030":
        _report_gb18030(label, text, remedy)
    elif encoding is None and used not in {name for _, name in _MARKS}:
        log_reading(
            label,
            Message(
                "not UTF-8; read as {used}.",
                "不是 UTF-8 编码，已按 {used} 读取。",
                used=used.upper(),
            ),
        )
    return text.lstrip("\ufeff"), used.upper()


def _report_gb18030(label: str, text: str, remedy: Words | None) -> None:
    sample = shown(" ".join(re.findall(r"[^\x00-\x7f]+", text[:_SAMPLE_LENGTH])[:3]))
    if _is_garbled(text):
        cause = Message(
            "is not UTF-8, and as GB18030 it reads {sample}.",
            "不是 UTF-8 编码，按 GB18030 读出的是{sample}。",
            sample=sample,
        )
        if_right = Text(
            "If that text is right, the encoding is gb18030.", "若这些文字无误，编码即为 gb18030。"
        )
        name_it = by_reader(sentences(encoding_remedy(), if_right), page=encoding_remedy())
        raise refusal(label, cause, remedy or name_it)
    guess = Message(
        "not UTF-8; read as GB18030, in which it has {sample}.",
        "不是 UTF-8 编码，已按 GB18030 读取，读出的文字如{sample}。",
        sample=sample,
    )
    if _could_be_korean(text):
        if_garbled = by_reader(
            Message(
                "If that is garbled, name its encoding ({encoding}).",
                "若为乱码，请用 {encoding} 指定编码。",
                encoding=option("--encoding"),
            ),
            page=Text("If that is garbled, save it as UTF-8.", "若为乱码，请另存为 UTF-8 编码。"),
        )
        _log.warning(about(label, sentences(guess, remedy or if_garbled)))
    else:
        log_reading(label, guess)


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(path.name, read_bytes(path), encoding)[0]
