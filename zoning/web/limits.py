"""What one server allows. docs/service.md states the same."""

from dataclasses import dataclass

from zoning.io.files import limits


@dataclass(frozen=True)
class Limits:
    upload_mb: int = 50
    unpacked_mb: int = 300
    cells: int = 20_000_000
    rows: int = 200_000
    # A parcel costs as much as thousands of points.
    parcels: int = 2_000
    # Batches, reports, exports and maps that are running or waiting.
    heavy_jobs: int = 4
    results_kept: int = 20
    result_minutes: int = 60

    def on_reading(self) -> dict[limits.Limit, int]:
        return {
            limits.UNPACKED_BYTES: self.unpacked_mb * 1_000_000,
            limits.TABLE_CELLS: self.cells,
            limits.SHEET_CELLS: self.cells,
            limits.SITE_ROWS: self.rows,
            limits.PARCELS: self.parcels,
        }
