"""Read a Parquet file, or a folder of them, a part at a time."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa

from zoning.i18n import Text
from zoning.io.files.text import require_file
from zoning.io.read import PARQUET
from zoning.io.tables.table import Part, Table
from zoning.io.vector.gis_files import damaged_parquet_refused, geo_metadata, plain_frame
from zoning.io.wording import refusal
from zoning.messages import MAX_ROWS_NAMED, Message, about, first_few

_log = logging.getLogger(__name__)

ROWS_A_PART = 350_000
_ROWS_PER_JOB = 2_000_000
_NO_KEY = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class RowGroups:
    """Row groups of one file of a Parquet dataset: the work that one machine is given."""

    label: str
    fragment: Any
    schema: pa.Schema
    rows_before: int
    rows: int
    # The columns that its folders' names give, as site_class=III does.
    keys: Mapping[str, str | None]

    def parts(self) -> Iterator[Part]:
        import pyarrow.dataset as ds

        geo = geo_metadata(self.schema)
        with damaged_parquet_refused(self.label):
            scanner = ds.Scanner.from_fragment(
                self.fragment,
                schema=self.schema,
                batch_size=ROWS_A_PART,
                batch_readahead=0,
                use_threads=False,
            )
            done = 0
            for arrow in _regrouped(scanner.to_batches(), scanner.projected_schema):
                for name, value in self.keys.items():
                    cells = pa.repeat(pa.scalar(value, pa.string()), len(arrow))
                    arrow = arrow.append_column(name, cells)
                frame = plain_frame(arrow)
                numbers = self.rows_before + done + np.arange(1, len(frame) + 1)
                done += len(frame)
                table = Table(_with_shapes(frame, geo) if geo else frame, self.label, numbers)
                yield Part(table, done / max(self.rows, 1), arrow)


def _regrouped(batches: Iterator[pa.RecordBatch], schema: pa.Schema) -> Iterator[pa.Table]:
    """Join small row groups. Yield one empty table if there are no rows."""
    held: list[pa.RecordBatch] = []
    is_first = True
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) >= ROWS_A_PART / 2:
            yield pa.Table.from_batches(held)
            held, is_first = [], False
    if held or is_first:
        yield pa.Table.from_batches(held, schema)


def _with_shapes(frame: pd.DataFrame, geo: dict[str, Any]) -> gpd.GeoDataFrame:
    name = geo["primary_column"]
    column = geo["columns"][name]
    frame[name] = gpd.array.from_wkb(
        frame[name], column.get("crs", "OGC:CRS84"), on_invalid="ignore"
    )
    return gpd.GeoDataFrame(frame, geometry=name)


def is_parquet(path: Path) -> bool:
    return path.suffix.lower() in PARQUET or (path.is_dir() and any(path.rglob("*.parquet")))


def parquet_row_groups(path: Path) -> list[RowGroups] | None:
    """Cut a file, or a folder's files in the order of their names. None if shapes are not WKB."""
    require_file(path)
    jobs: list[RowGroups] = []
    for file in _parquet_files(path):
        jobs += (own := _row_groups_of(file, path))
        if _layout(own[0]) != _layout(jobs[0]):
            raise refusal(
                own[0].label,
                Message(
                    "its columns or coordinate system differ from those of {first}. "
                    "Write every file alike.",
                    "列或坐标系与 {first} 不同。请使各文件保持一致。",
                    first=jobs[0].label,
                ),
            )
    if not jobs:
        raise refusal(
            path.name, Text("holds no Parquet file.", "其中没有 Parquet 文件。请核对文件夹。")
        )
    return jobs if _shapes(jobs[0].schema).get("encoding", "WKB") == "WKB" else None


def _parquet_files(path: Path) -> Iterator[Path]:
    others = []
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        *folders, name = file.relative_to(path).parts or [file.name]
        if file.is_dir() or any(each[0] in "._" and "=" not in each for each in folders):
            continue  # a writer's unfinished work
        if file.suffix.lower() in PARQUET and (file == path or name[0] != "."):
            yield file
        elif name[0] not in "._":
            others.append(name)
    if len(others) == 1:
        one = Message(
            "{name} is not .parquet, and is left out.",
            "{name} 不是 .parquet 文件，未读取。",
            name=others[0],
        )
        _log.warning(about(path.name, one))
    elif others:
        many = Message(
            "{count:,} files are not .parquet, and are left out: {names}.",
            "{count:,} 个文件不是 .parquet 文件，未读取：{names}。",
            count=len(others),
            names=first_few(others, MAX_ROWS_NAMED),
        )
        _log.warning(about(path.name, many))


def _row_groups_of(file: Path, root: Path) -> list[RowGroups]:
    import pyarrow.dataset as ds

    label = file.relative_to(root.parent).as_posix()
    with damaged_parquet_refused(label):
        dataset = ds.dataset(file.absolute(), format="parquet")
        [whole], schema = dataset.get_fragments(), dataset.schema
        _shapes(schema)  # so that damaged metadata is refused here, with its file
        keys = {
            unquote(name): None if value == _NO_KEY else unquote(value)
            for name, sign, value in (k.partition("=") for k in file.relative_to(root).parts[:-1])
            if sign and unquote(name) not in schema.names
        }
        counts = np.array([group.num_rows for group in whole.row_groups], dtype=np.int64)
        before, jobs = np.cumsum(counts) - counts, []
        for number in np.unique(before // _ROWS_PER_JOB).tolist() or [0]:
            groups = np.flatnonzero(before // _ROWS_PER_JOB == number)
            fragment, rows = whole.subset(row_group_ids=groups.tolist()), int(counts[groups].sum())
            start = int(before[groups[0]]) if len(groups) else 0
            jobs.append(RowGroups(label, fragment, schema, start, rows, keys))
    return jobs


def _shapes(schema: pa.Schema) -> dict[str, Any]:
    """Return what GeoParquet says of the main geometry column."""
    geo = geo_metadata(schema)
    return dict(geo["columns"][geo["primary_column"]]) if geo else {}


def _layout(piece: RowGroups) -> tuple[Any, ...]:
    system = _shapes(piece.schema).get("crs", "OGC:CRS84")
    return piece.schema.names, piece.schema.types, list(piece.keys), system
