"""What comes from a smoothed catalogue is not for design; what does not is left unmarked."""

from dataclasses import replace

import pytest

import zoning
from helpers import LAT, LON, codes, make_study, one_zone, points, write_recipe
from zoning.analysis.zonation.map_data import MapData
from zoning.api import engine_of
from zoning.render.maps.content import stamp_of
from zoning.render.maps.themes import THEMES
from zoning.render.maps.themes.common import MapOptions
from zoning.study.data import Provenance, VectorLayer

POINTS = points(("A", (LON, LAT), {"50y10": (0.25, 0.6)}))


@pytest.mark.parametrize(
    "column", [{"caveats": "smoothed_model"}, {"数据使用限制": "震源模型仅供初步筛查"}]
)
def test_points_from_a_smoothed_catalogue_mark_every_output(tmp_path, column):
    recipe = write_recipe(tmp_path, zoning_map=one_zone(), control_points=POINTS.assign(**column))
    zoning.build_study(recipe, tmp_path / "s.gpkg")
    study = make_study(tmp_path / "next", settings='base = "../s.gpkg"')
    assert codes(study.query(LON + 0.5, LAT))[0] == "smoothed_model"
    for table in (
        study.query_many(POINTS[["lon", "lat"]], headers="zh"),
        study.layer("control_points", headers="zh"),
    ):
        assert "不得用于设计" in table["数据使用限制"][0]
    drawn = THEMES["zoning-map"].draw(MapData(engine_of(study), None, {}), MapOptions())
    assert "不得用于设计" in drawn.stamp.zh


def test_a_teams_own_points_are_not_marked_by_smoothed_hazard_beside_them(tmp_path):
    data = engine_of(make_study(tmp_path, control_points=POINTS)).data
    bedrock = VectorLayer(Provenance(caveats=("smoothed_model",)), data.frame("control_points"))
    data = replace(data, layers={**data.layers, "bedrock": bedrock})
    assert (data.made_up(), data.notes(["control_points"])) == ([], ())
    assert "NOT FOR DESIGN" in stamp_of(data.notes(["bedrock"])).en
