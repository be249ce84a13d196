"""Tianjin 10.1.2: where the bedrock motion enters a log."""

import pytest

from zoning import InputError
from zoning.analysis.assess.interface import find_interface
from zoning.ground.profile import Profile


def log(*rows):
    bottoms, soils, velocities = zip(*rows, strict=True)
    return Profile.of(bottoms, velocities, 1.9, soils)


DEEP = log((40, "黏土", 200), (104, "黏土", 330), (110, "细砂", 440))


@pytest.mark.parametrize(
    ("rows", "depth_m", "basis"),
    [
        ([(20, "黏土", 200), (25, "黏土", 500)], 20, "vs_500"),
        (
            [(10, "黏土", 200), (12, "卵石", 600), (30, "黏土", 499), (35, "卵石", 510)],
            30,
            "vs_500",
        ),
        ([(10, "黏土", 200), (20, "泥岩", 400), (25, "泥岩", 700)], 20, "vs_500"),
        ([(10, "黏土", 200), (13, "泥岩", 450)], 10, "bedrock"),
    ],
)
def test_the_interface_is_where_500_begins_for_good_or_else_drilled_rock(rows, depth_m, basis):
    found = find_interface(log(*rows))
    assert (found.depth_m, found.basis) == (depth_m, basis)


@pytest.mark.parametrize(
    "rows",
    [
        [(20, "黏土", 200), (100, "黏土", 499)],
        [(10, "黏土", 200), (12.9, "泥岩", 450)],
        [(10, "黏土", 200), (12, "孤石", 900)],
    ],
)
def test_a_short_hole_is_refused_even_with_a_gradient(rows):
    with pytest.raises(InputError, match="before 500 m/s or 3 m of bedrock"):
        find_interface(log(*rows), gradient_mps_per_m=2)


def test_a_deep_hole_in_soil_needs_the_teams_choice():
    with pytest.raises(InputError, match=r"interfaces_m.*vs_gradient_mps_per_m"):
        find_interface(DEEP)
    named = find_interface(DEEP, named_m=104)
    assert (named.depth_m, named.log.vs_mps[named.layer]) == (104, 440)
    assert named.is_on_soil
    assert not find_interface(DEEP, gradient_mps_per_m=2.5).is_on_soil


def test_extrapolation_reaches_500_along_the_gradient():
    found = find_interface(DEEP, gradient_mps_per_m=2.5)
    assert (found.depth_m, found.log.vs_mps[found.layer]) == (110 + 60 / 2.5, 500)
    middle_m = (found.log.top_m + found.log.thickness_m / 2)[3:-1]
    assert found.log.vs_mps[3:-1] == pytest.approx(440 + 2.5 * (middle_m - 110))


@pytest.mark.parametrize(
    ("profile", "named_m", "cause"),
    [
        (DEEP, 103, "no layer begins"),
        (DEEP, 110, "no layer begins"),
        (DEEP, 0, "does not rise"),
        (log((40, "黏土", 200), (100, "黏土", 450)), 40, "only in a hole deeper than 100 m"),
        (log((40, "黏土", 300), (104, "黏土", 450), (110, "黏土", 280)), 40, "does not rise"),
        (log((2, "黏土", 120), (110, "黏土", 300)), 2, "take the soil below for rock"),
    ],
)
def test_a_named_interface_cannot_pass_soil_off_as_rock(profile, named_m, cause):
    with pytest.raises(InputError, match=cause):
        find_interface(profile, named_m=named_m)
