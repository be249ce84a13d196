"""The service's quick path gives the engine's very answer."""

import re

import pytest

from clicking import KINDS, assert_same, trial
from zoning.api import engine_of
from zoning.notes.sentences import STATUSES
from zoning.query.fast.click import ClickAnswers
from zoning.rules.sites import parse_options


@pytest.mark.parametrize("kind", KINDS)
def test_a_looked_up_answer_equals_the_engines(kind, tmp_path):
    study, sites = trial(kind, tmp_path, seed=1)
    engine = engine_of(study)
    quick = ClickAnswers(engine)
    for lon, lat, options, expected in sites:
        parsed = parse_options(options, engine.rule.name, engine.rule.options)
        assert_same(quick.answer(lon, lat, parsed), expected)
        said = " ".join(note["message"] + note["message_zh"] for note in expected["notes"])
        assert not re.search(r"\dy\d|--[a-z]|study\.toml", said)
    seen = {note["code"] for *_, answer in sites for note in answer["notes"]}
    if kind == "tianjin":
        assert seen >= {*STATUSES, "zone_border", "control_inversion", "level_inversion"} - {
            "response_failed"
        }
    if kind == "tianjin-shapes":
        assert seen >= {"response_failed", "large_strain", "not_converged", "borehole_undecided"}


def test_measured_options_are_left_to_the_engine(guangdong):
    assert ClickAnswers(engine_of(guangdong)).answer(113.3, 23.1, {"vse": 200.0}) is None
