"""Time histories and computed spectra, as float32 rows of a table that is read only on demand."""

import sqlite3
import zlib
from collections.abc import Collection
from contextlib import closing
from enum import StrEnum, auto
from pathlib import Path
from typing import NamedTuple

import numpy as np

from zoning.i18n import Text
from zoning.io.files.atomic import cut_short
from zoning.io.files.gdal_guard import SQLITE_MARK, read_only
from zoning.io.files.text import first_bytes
from zoning.io.wording import english_detail, refusal
from zoning.messages import Message
from zoning.study.remedies import for_authors
from zoning.units import FloatArray

TABLE = "zoning_histories"
FIELDS = "kind, owner, level, depth_m, number, time_step_s, samples"  # english: SQL
COLUMNS = (  # english: SQL
    "kind TEXT, owner TEXT, level TEXT, depth_m REAL, number INTEGER, time_step_s REAL, "
    "samples BLOB"
)


class HistoryKind(StrEnum):
    BEDROCK = auto()  # a bedrock zone's outcrop motion
    GROUND = auto()  # a borehole's motion, at the surface or a depth
    SPECTRUM = auto()  # a borehole's mean spectrum, at `motion.spectra.PERIODS_S`


class HistoryRow(NamedTuple):
    kind: str
    owner: str
    level: str
    depth_m: float
    number: int
    time_step_s: float
    samples: bytes

    @property
    def values_g(self) -> FloatArray:
        planes = np.frombuffer(zlib.decompress(self.samples), np.uint8).reshape(4, -1)
        return planes.T.copy().view("<f4").ravel().astype(np.float64)


def packed(values_g: FloatArray) -> bytes:
    """Put like bytes together, so that the exponents compress."""
    planes = values_g.astype("<f4").view(np.uint8).reshape(-1, 4).T
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return packer.compress(planes.tobytes()) + packer.flush()


def holds_histories(path: Path) -> bool:
    if not path.is_file() or not first_bytes(path).startswith(SQLITE_MARK):
        return False
    with closing(sqlite3.connect(read_only(path), uri=True)) as database:
        query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?"
        return database.execute(query, [TABLE]).fetchone() is not None


def read(
    path: Path | None, kind: HistoryKind, owner: str, level: str, depth_m: float = 0.0
) -> list[tuple[FloatArray, float]]:
    """Return the samples in g and the time step of each, in order. There may be none."""
    if path is None:
        return []
    query = (
        f"SELECT {FIELDS} FROM {TABLE} "
        "WHERE kind = ? AND owner = ? AND level = ? AND depth_m = ? ORDER BY number"
    )
    try:
        with closing(sqlite3.connect(read_only(path), uri=True)) as database:
            rows = [
                HistoryRow(*row) for row in database.execute(query, [kind, owner, level, depth_m])
            ]
        return [(row.values_g, row.time_step_s) for row in rows]
    except (sqlite3.Error, zlib.error, TypeError, ValueError) as error:
        cause = Message(
            "its time histories cannot be read{detail}.",
            "无法读取其中的时程{detail}。",
            detail=english_detail(error),
        )
        remedy = Text(
            "Copy it again, or run `zoning assess` again.",
            "请重新复制该文件，或重新运行 `zoning assess`。",
        )
        raise refusal(path.name, cause, for_authors(remedy)) from None


def copy(source: Path, target: Path, kinds: Collection[HistoryKind] = tuple(HistoryKind)) -> None:
    """Add the histories to a GeoPackage that is still being staged."""
    chosen = f"SELECT {FIELDS} FROM {TABLE} WHERE kind IN ({', '.join('?' * len(kinds))})"
    try:
        with (
            closing(sqlite3.connect(read_only(source), uri=True)) as reading,
            closing(sqlite3.connect(target)) as writing,
            writing,
        ):
            writing.execute(f"CREATE TABLE {TABLE} (fid INTEGER PRIMARY KEY, {COLUMNS})")
            writing.executemany(
                f"INSERT INTO {TABLE} ({FIELDS}) VALUES (?, ?, ?, ?, ?, ?, ?)",
                reading.execute(chosen, list(kinds)),
            )
            writing.execute(f"CREATE INDEX {TABLE}_owner ON {TABLE} (owner, level)")
    except sqlite3.Error:
        raise cut_short(target) from None
