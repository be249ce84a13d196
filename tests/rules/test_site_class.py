import numpy as np
import pytest
from affine import Affine

import zoning
from helpers import (
    LAT,
    LON,
    at,
    away,
    codes,
    make_study,
    note,
    one_zone,
    points,
    polygons,
    square,
    write_raster,
)


@pytest.fixture
def study(tmp_path):
    """Site zones cover 200 m round the origin, and Vs30 the quarter to its north-east."""
    cells = np.array([[200, 0], [600, 300]], dtype="int16")
    write_raster(tmp_path / "v.tif", cells, Affine(0.003, 0, LON, 0, -0.003, LAT + 0.006))
    grid = [
        (f"{x},{y}", at(x, y), {"50y10": (0.1, 0.3)}) for x in (-300, 100, 500) for y in (0, 400)
    ]
    return make_study(
        tmp_path,
        zoning_map=one_zone(),
        control_points=points(*grid),
        site_zones=polygons([square(0, 0, 200)], site_class=["IV"]),
        vs30='"v.tif"',
    )


@pytest.mark.parametrize(
    ("place", "given", "expected"),
    [
        (at(50, 50), "I0", ("I0", "given", "ok")),
        (at(50, 50), None, ("IV", "site_zones", "ok")),
        (at(150, 150), None, ("I1", "vs30", "site_class_estimated")),
        (at(400, 150), None, ("II", "vs30", "site_class_estimated")),
        (at(150, 500), None, ("III", "vs30", "site_class_estimated")),
        (at(400, 500), None, ("IV", "assumed", "site_class_estimated")),  # an untagged 0: sea
        (at(-200, 150), None, ("II", "assumed", "site_class_estimated")),  # beyond the raster
    ],
)
def test_class_is_the_first_available_of_given_zones_vs30_assumed(study, place, given, expected):
    answer = study.query(*place, site_class=given)
    assert (answer.site_class, answer.site_class_source, answer.status) == expected
    assert ("site_class_not_given" in codes(answer)) == (given is None)


def test_slope_calls_binhai_class_iii_and_the_note_gives_class_iv():
    answer = zoning.open_study("tianjin").query(117.7125, 39.03)
    assert (answer.site_class, answer.levels["50y10"].tg_s) == ("III", 0.55)
    assert "0.200 g and 0.75 s at 10% in 50 years" in note(answer, "site_class_estimated")
    assert "never show class IV" in note(answer, "vs30_from_slope")


def test_a_layers_own_note_reaches_only_answers_that_use_it(tmp_path):
    polygons([square(0, 0, 200)], site_class=["III"]).to_file(tmp_path / "z.gpkg")
    zones = '{ path = "z.gpkg", note = "From a 1990 survey {x}" }'
    study = make_study(tmp_path, zoning_map=one_zone(), site_zones=zones)
    assert "From a 1990 survey {x}" in note(study.query(LON, LAT), "layer_note")
    assert "layer_note" not in codes(study.query(LON, LAT, site_class="II"))
    assert "layer_note" not in codes(study.query(*away(500)))
