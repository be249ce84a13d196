"""Uploads and downloads. A request picks a file's content, never its place on the server."""

import re
import secrets
import shutil
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi import Response

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import Message
from zoning.web.limits import Limits
from zoning.web.problems import Refusal

_MEDIA_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
    ".parquet": "application/vnd.apache.parquet",
    ".zip": "application/zip",
    ".tif": "image/tiff",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
}
_WINDOWS_DEVICE = re.compile(r"(?i)(?:con|prn|aux|nul|com.|lpt.)\s*(?:\.|$)")
_LONGEST_NAME = 60


def safe_name(claimed: str) -> str:
    """Keep as much of an upload's name as is a plain file name everywhere; messages quote it."""
    last = re.split(r"[/\\]", claimed)[-1]
    name = re.sub(r"[^\w ().（）-]", "_", last)[-_LONGEST_NAME:].strip(" .") or "sites"
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


def attachment(path: Path) -> Response:
    disposition = f"attachment; filename*=utf-8''{quote(path.name)}"
    headers = {"Content-Disposition": disposition, "X-Content-Type-Options": "nosniff"}
    return Response(path.read_bytes(), headers=headers, media_type=_MEDIA_TYPES[path.suffix])


def zipped(folder: Path, archive: Path) -> Path:
    with ZipFile(archive, "w", ZIP_DEFLATED) as packed:
        for path in sorted(folder.iterdir()):
            packed.write(path, path.name)
    return archive


@dataclass(frozen=True)
class _Kept:
    path: Path
    until: float


class Workspace:
    """The server's temporary folder, and the batch results that wait in it."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self._folder, self._limits = folder, limits
        self._kept: OrderedDict[str, _Kept] = OrderedDict()

    def new_folder(self) -> Path:
        folder = self._folder / secrets.token_hex(16)
        folder.mkdir()
        return folder

    def without_paths(self, message: Message) -> Text:
        """Word a message for the page, which must not learn the server's folders."""
        folder = re.compile(rf"{re.escape(str(self._folder))}(?:[/\\]\w{{32}})?[/\\]?")
        return Text(*(folder.sub("", text) for text in message.text("page")))

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        folder = self.new_folder()
        try:
            yield folder
        except InputError as error:
            raise InputError(self.without_paths(error.message)) from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def keep(self, path: Path) -> str:
        """Hold a file from `new_folder` for a while, and return the key to it."""
        self._kept[path.parent.name] = _Kept(
            path, time.monotonic() + 60 * self._limits.result_minutes
        )
        self._forget_old()
        return path.parent.name

    def kept(self, key: str) -> Path:
        self._forget_old()
        if key not in self._kept:
            raise Refusal(
                404,
                Text(
                    "There is no such result, or it has expired. Upload again.",
                    "结果不存在或已过期，请重新上传。",
                ),
            )
        return self._kept[key].path

    def _forget_old(self) -> None:
        for key, oldest in list(self._kept.items()):
            if len(self._kept) > self._limits.results_kept or oldest.until <= time.monotonic():
                shutil.rmtree(self._kept.pop(key).path.parent, ignore_errors=True)
