"""Finished jobs of an assessment, kept on disk so that a killed run can resume."""

import hashlib
import json
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from zoning._version import __version__
from zoning.errors import OutputError, system_cause
from zoning.io.wording import english_detail
from zoning.messages import Message, about
from zoning.study.histories import COLUMNS, FIELDS, TABLE, HistoryRow

ResultRow = dict[str, Any]


@dataclass(frozen=True)
class JobResult:
    """One set of motions, or one borehole: rows of a result layer, and their arrays."""

    records: list[ResultRow]
    histories: list[HistoryRow]


def fingerprint(*inputs: object) -> str:
    """Name a job by all of its input, so that an outdated result is never used."""

    def plain(value: Any) -> object:
        if is_dataclass(value):
            return [getattr(value, field.name) for field in fields(value)]
        return hashlib.sha256(np.asarray(value, dtype="<f8").tobytes()).hexdigest()

    return hashlib.sha256(json.dumps([__version__, *inputs], default=plain).encode()).hexdigest()


class Checkpoint:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute("CREATE TABLE IF NOT EXISTS pieces (key TEXT PRIMARY KEY, records TEXT)")
        database.execute(f"CREATE TABLE IF NOT EXISTS {TABLE} (key TEXT, {COLUMNS})")
        database.execute(f"CREATE INDEX IF NOT EXISTS by_key ON {TABLE} (key)")

    def keys(self) -> set[str]:
        return {key for (key,) in self._database.execute("SELECT key FROM pieces")}

    def add(self, key: str, result: JobResult) -> None:
        with self._database:  # all of it or none
            self._database.execute(
                "INSERT INTO pieces VALUES (?, ?)", [key, json.dumps(result.records)]
            )
            self._database.executemany(
                f"INSERT INTO {TABLE} VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                [(key, *row) for row in result.histories],
            )

    def records(self, key: str) -> list[ResultRow]:
        (text,) = self._database.execute("SELECT records FROM pieces WHERE key=?", [key]).fetchone()
        return list(json.loads(text))

    def histories(self, key: str) -> list[HistoryRow]:
        query = f"SELECT {FIELDS} FROM {TABLE} WHERE key = ? ORDER BY number"
        return [HistoryRow(*row) for row in self._database.execute(query, [key])]

    def keep_only(self, keys: Collection[str]) -> None:
        stale = [[key] for key in self.keys() - set(keys)]
        with self._database:
            for table in ("pieces", TABLE):
                self._database.executemany(f"DELETE FROM {table} WHERE key = ?", stale)


@contextmanager
def open_checkpoint(path: Path) -> Iterator[Checkpoint]:
    """The file stays if the work fails or is interrupted, unless it holds nothing."""
    is_empty = False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=1)) as database:
            checkpoint = Checkpoint(database)
            try:
                yield checkpoint
            finally:
                is_empty = not checkpoint.keys()
    except sqlite3.Error as error:
        cause = Message(
            "cannot keep the work in progress{detail}. "
            "Check that the disk is not full and that no other run has the same output, or delete "
            "this file.",
            "无法保存计算进度{detail}。"
            "请检查磁盘是否已满、是否有其他计算在使用同一输出文件，或删除此文件。",
            detail=english_detail(error),
        )
        raise OutputError(about(str(path), cause)) from None
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        cause = Message(
            "cannot write here ({why}).",
            "无法写入（{why}）。请改用其他文件夹。",
            why=system_cause(error),
        )
        raise OutputError(about(str(path.parent), cause)) from None
    finally:
        if is_empty:
            path.unlink(missing_ok=True)
