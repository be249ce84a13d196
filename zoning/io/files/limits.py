"""Sizes far above real use, past which input is refused at once. docs/files.md lists them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from zoning.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    what: str
    remedy: str

    def require(self, label: str, amount: int) -> None:
        most = (_tighter.get() or {}).get(self, self.most)
        if amount > most:
            raise InputError(
                f"{label}: has {amount:,} {self.what}, over the limit of {most:,}. {self.remedy}"
            )


_tighter: ContextVar[Mapping[Limit, int] | None] = ContextVar("tighter", default=None)


@contextmanager
def tightened(limits: Mapping[Limit, int]) -> Iterator[None]:
    """Hold this thread to lower limits, as a server does for an upload."""
    token = _tighter.set(limits)
    try:
        yield
    finally:
        _tighter.reset(token)


_SPLIT = "Split it into smaller files."

FILE_BYTES = Limit(2_000_000_000, "bytes", _SPLIT)
CONFIG_BYTES = Limit(1_000_000, "bytes", "Check that it is the study's study.toml.")
UNPACKED_BYTES = Limit(2_000_000_000, "bytes when unpacked", _SPLIT)
ARCHIVE_FILES = Limit(10_000, "files", "Pack only the layer that is needed.")
TABLE_CELLS = Limit(500_000_000, "cells", _SPLIT)
SITE_ROWS = Limit(100_000_000_000, "rows", _SPLIT)
PARCELS = Limit(100_000_000, "parcels", _SPLIT)
TABLE_COLUMNS = Limit(16_384, "columns", "Check its separators and line ends.")
SHEET_CELLS = Limit(
    100_000_000,
    "cells up to its last filled row and column",
    "Delete any stray cell far from the table, or save the table as CSV.",
)
RASTER_CELLS = Limit(10_000_000_000, "cells", "Clip it to the region, or resample it, in a GIS.")
# GDAL unpacks a whole block to read one cell of it.
RASTER_BLOCK_CELLS = Limit(250_000_000, "cells in one block", "Export it as a tiled GeoTIFF.")
MAP_POINTS = Limit(100_000, "control points", "Map the area in parts.")
MAP_GRID_CELLS = Limit(100_000_000, "cells", "Map the area in parts.")
