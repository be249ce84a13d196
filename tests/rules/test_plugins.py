"""Rules from another package: those written for the first release, and new ones."""

import sys

import pandas as pd
import pytest
import shapely

import zoning
from helpers import DATA, LAT, LON, at, away, codes, make_study, note, one_zone, points
from zoning.api import engine_of

RELEASED = (DATA / "plugin_v1.txt").read_text(encoding="utf-8")
SUBCLASS = """
from zoning.study.rules.gb18306 import NationalRule

class Plugin(NationalRule):
    name = "plugin"
"""
WIDER = """
from zoning.study.rules.tianjin import TianjinRule

class Plugin(TianjinRule):
    name = "plugin"
    radii_m = (500, 1000)
    method = (*TianjinRule.method, TianjinRule.title)
"""
NEAREST = """
import numpy as np
from zoning.study.results import Column, Motion, Results
from zoning.study.rules.base import Rule
from zoning.study.wording import Text

class Plugin(Rule):
    name, title = "plugin", Text("Nearest", "最近点")
    layers = (*Rule.layers, "control_points")

    def evaluate(self, survey):
        assert "control_points" in survey.contents.layers
        points = survey.index.control_points(0.0)
        at = points.places.nearest(survey.sites.lon, survey.sites.lat)
        motion = Motion.from_source(points.pga_g["50y10"][at], points.tg_s["50y10"][at], at, at)
        rule = Column(np.zeros(len(survey), dtype=np.intp), ["nearest"])
        return Results({"levels": {"50y10": motion}}, points.ids, {"rule": rule})
"""
NOTED = """
from zoning.i18n import Text
from zoning.rules.gb18306 import NationalRule

class Plugin(NationalRule):
    name = "plugin"
    notes = {"coastal": Text("East of {lon:.1f}.", "位于 {lon:.1f} 以东。")}

    def evaluate(self, context):
        context.flag("coastal", context.sites.lon > 117.5, lambda case: {"lon": 117.5})
        context.flag("unexplained", context.sites.lat > 39.5)
        return super().evaluate(context)
"""


@pytest.fixture
def study_under(tmp_path, monkeypatch):
    """Install a module with the class Plugin, and make a study under its rules."""

    def study_under(source, **layers):
        (tmp_path / "plugin_rules.py").write_text(source, encoding="utf-8")
        record = tmp_path / "plugin_rules-1.dist-info"
        record.mkdir()
        (record / "METADATA").write_text("Name: plugin-rules\nVersion: 1\n", encoding="utf-8")
        entry = "[zoning.rules]\nplugin = plugin_rules:Plugin\n"
        (record / "entry_points.txt").write_text(entry, encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)
        return make_study(tmp_path, "plugin", zoning_map=one_zone(0.10, 0.45), **layers)

    yield study_under
    sys.modules.pop("plugin_rules", None)


@pytest.mark.parametrize(
    "source",
    [SUBCLASS, RELEASED.replace("NationalRule", "Plugin").replace('"gb18306"', '"plugin"')],
    ids=["subclass", "copy"],
)
def test_a_plugin_for_the_first_release_loads_and_answers(source, study_under, tmp_path):
    study = study_under(source)
    basic = study.query(LON, LAT, site_class="III").levels["50y10"]
    assert (study.rules, basic.pga_g, basic.tg_s) == ("plugin", 0.125, 0.65)  # GB 18306 E.1, 1
    rows = study.query_many(pd.DataFrame({"lon": [LON], "lat": [LAT]}), site_class="III")
    assert rows["pga_g_50y10"].tolist() == [0.125]
    assert zoning.write_report(study, tmp_path / "r.html", LON, LAT).exists()


def test_a_subclass_of_tianjins_rule_gets_its_own_radii_in_any_batch(study_under):
    rows = points(
        ("Near", at(100, 0), {"50y10": (0.2, 0.5)}), ("Far", at(450, 0), {"50y10": (0.3, 0.5)})
    )
    study = study_under(WIDER, control_points=rows)
    sites = pd.DataFrame([at(0, 0), at(-850, 0)] * 25_000, columns=["lon", "lat"])
    for count in (2, 50_000):
        found = study.query_many(sites[:count], geometry=False)[["rule", "pga_g_50y10"]]
        assert found.drop_duplicates().values.tolist() == [
            ["within_500m", 0.3],
            ["within_1000m", 0.2],
        ]
    assert "within 1000 m" in engine_of(study).rule.method[0].en
    assert "none within 500 m" in note(study.query(*at(-850, 0)), "sparse_control")


def test_under_a_plugins_own_nearest_rule_a_parcel_gets_its_highest_part(study_under):
    ring = [(f"R{a}", away(60, a), {"50y10": (0.21, 0.45)}) for a in range(0, 360, 90)]
    study = study_under(
        NEAREST, control_points=points(*ring, ("Peak", away(5), {"50y10": (0.3, 0.7)}))
    )
    strip = shapely.box(*at(-100, 20), *at(900, 25))
    assert study.query(parcel=strip).levels["50y10"].pga_source == "Peak"


def test_a_rule_brings_its_own_notes_to_answers_and_batches(study_under):
    study = study_under(NOTED)
    answer = study.query(LON, 39.6, site_class="II")
    assert codes(answer) == ["coastal", "unexplained"]
    assert answer.notes[0] == zoning.Note("coastal", "East of 117.5.", "位于 117.5 以东。")
    assert "unexplained" in answer.notes[1].message_zh
    sites = pd.DataFrame({"lon": [LON, LON, 117.4], "lat": [39.6, LAT, LAT]})
    found = study.query_many(sites, site_class="II")["notes"].tolist()
    assert found == ["coastal;unexplained", "coastal", ""]
