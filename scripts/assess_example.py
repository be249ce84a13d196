"""Assess the example's boreholes, and keep its results in gisdata: make example

The boreholes' own time histories are left out, for their size. `zoning motions` recomputes them.
"""

import tempfile
from pathlib import Path

import pandas as pd

import gisdata
import zoning
from zoning.io.write import write_geopackage_layer
from zoning.study import histories
from zoning.study.histories import HistoryKind

FOLDER = gisdata.config_path("example").parent
SEED = 0


def write_csv(frame: pd.DataFrame, name: str) -> None:
    frame.to_csv(FOLDER / name, index=False, lineterminator="\n", float_format="%.9g")


def keep_results(assessed: Path) -> None:
    study = zoning.open_study(assessed)
    points = study.layer("control_points")
    points.insert(1, "lon", points.geometry.x)
    points.insert(2, "lat", points.geometry.y)
    write_csv(points.drop(columns="geometry").round({"pga_g": 4}), "control_points.csv")
    write_csv(study.layer("site_response").round(5), "site_response.csv")
    motions = FOLDER / "bedrock_motions.gpkg"
    motions.unlink(missing_ok=True)
    write_geopackage_layer(study.layer("bedrock_motions"), motions, "bedrock_motions")
    histories.copy(assessed, motions, [HistoryKind.BEDROCK, HistoryKind.SPECTRUM])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        zoning.assess_study("example", Path(scratch) / "example.gpkg", seed=SEED)
        keep_results(Path(scratch) / "example.gpkg")
