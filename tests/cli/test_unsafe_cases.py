"""Commands that once gave a value that was too low. The right values are those of each case."""

import json

import pytest


@pytest.fixture
def answers(testdata, run, monkeypatch):
    def answers(case):
        monkeypatch.chdir(testdata / "cases" / case)
        lines = (testdata / "cases" / case / "cmd").read_text(encoding="utf-8").splitlines()
        return [json.loads(run(*line.split()[1:], "--json").out) for line in lines]

    return answers


def test_reclaimed_land(answers):
    binhai, nansha = answers("reclaimed-land")
    assert binhai["levels"]["50y10"]["tg_s"] == 0.75
    assert (nansha["site_class"], nansha["national"]["50y10"]["tg_s"]) == ("IV", 0.65)


def test_class_boundary(answers):
    near, jump = answers("class-boundary")
    assert near["building"]["50y10"]["tg_s"] == pytest.approx(0.64, abs=0.005)
    assert (jump["site_class"], jump["levels"]["50y10"]["tg_s"]) == ("IV", 0.75)


def test_spectrum_shape(answers):
    (answer,) = answers("spectrum-shape-dropped")
    for level, alpha_max in (("50y10", 0.614), ("50y2", 1.114)):
        found = [answer["levels"][level][k] for k in ("alpha_max", "beta_max", "gamma", "t1_s")]
        assert found == pytest.approx([alpha_max, 2.8, 1.0, 0.1], rel=0.001)
        assert answer["building"][level]["alpha_max"] == pytest.approx(alpha_max, rel=0.001)


def test_parcel_class_source(answers):
    (answer,) = answers("parcel-class-source")
    assert (answer["site_class"], answer["site_class_source"]) == ("IV", "borehole")


def test_liquefaction_below_10m(answers):
    (answer,) = answers("liquefaction-below-10m")
    found = answer["geohazards"]["levels"]["50y10"]["liquefaction"]
    assert (found["grade"], found["index"]) == ("moderate", pytest.approx(8.2, abs=0.05))
