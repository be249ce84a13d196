"""A batch's counts and messages, gathered from its parts, which may run on other machines."""

import logging
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from pyproj import CRS

from zoning.errors import InputError
from zoning.io.files.read_log import log_reading
from zoning.io.tables.table import Table
from zoning.io.tables.values import RowErrors

_log = logging.getLogger(__name__)

_MAX_BAD_ROWS_LOGGED = 5


@dataclass
class BatchSummary:
    statuses: Counter[str] = field(default_factory=Counter)
    parcels: int = 0
    bad_rows: list[str] = field(default_factory=list)
    # Each way in which a part was understood, with the part's file and first row.
    readings: dict[tuple[str, ...], tuple[str, str]] = field(default_factory=dict)
    # The coordinate system of the input's own shapes, and where it was first seen.
    system: tuple[CRS, str] | None = None

    def count(
        self, table: Table, status: pd.Series, causes: RowErrors, understood: list[str]
    ) -> None:
        counts = np.bincount(status.array.codes, minlength=len(status.cat.categories)).tolist()
        bad_rows = [
            f"{table.where(row)}: {causes[row]}" for row in sorted(causes)[:_MAX_BAD_ROWS_LOGGED]
        ]
        start = table.where(0) if len(status) else table.label
        statuses = Counter(dict(zip(status.cat.categories, counts, strict=True)))
        self.add(
            BatchSummary(
                statuses, bad_rows=bad_rows, readings={tuple(understood): (table.label, start)}
            )
        )

    def add(self, later: "BatchSummary") -> None:
        self.system = self.system or later.system
        if self.system and later.system and later.system[0] != self.system[0]:
            raise InputError(
                f"{later.system[1]}: from here the shapes read as {later.system[0].name}, but "
                f"earlier ones as {self.system[0].name}. Split them, or state their system."
            )
        self.statuses += later.statuses
        self.bad_rows = [*self.bad_rows, *later.bad_rows][:_MAX_BAD_ROWS_LOGGED]
        self.readings |= {
            how: where for how, where in later.readings.items() if how not in self.readings
        }

    def report(self) -> None:
        (first, (label, _)), *others = self.readings.items()
        for text in first:
            log_reading(label, text)
        for how, (_, start) in others:
            _log.warning(
                "%s: from here some rows are read in another way: %s", start, " ".join(how)
            )
        for line in self.bad_rows:
            _log.warning("%s", line)
        if (count := self.statuses["bad_input"] + self.statuses["bad_location"]) > len(
            self.bad_rows
        ):
            _log.warning("%s rows got no answer; the column problem says why.", count)
