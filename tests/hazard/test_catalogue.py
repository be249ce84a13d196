"""Dates, selection, declustering and past intensities."""

import math
from datetime import datetime

import numpy as np
import pytest
import shapely
from geographiclib.geodesic import Geodesic

from hazard.plain import GEOD
from zoning import InputError
from zoning.hazard.catalogue import NEAR_FIELD_KM, REGION_KM, catalogue_problems, make_catalogue
from zoning.hazard.dates import calendar_year, date_problems, decimal_year
from zoning.hazard.declustering import main_shock_of, main_shocks
from zoning.hazard.intensity import intensities_at
from zoning.hazard.records import Caveat

PLACE = (117.5, 39.0)


def around(place, azimuth_deg, distance_km, magnitude=6.0, year=2000.0, scale="Ms"):
    columns = np.broadcast_arrays(
        *place, azimuth_deg, np.multiply(distance_km, 1e3), magnitude, year
    )
    lon, lat, _ = GEOD.fwd(*columns[:4])
    return make_catalogue(columns[5], lon, lat, columns[4], magnitude_scale=scale)


@pytest.mark.parametrize(
    "parts", [(1976, 7, 28, 3, 42, 53), (1668, 7, 25), (1, 1, 1), (1900, 12, 31)]
)
def test_decimal_years_agree_with_the_standard_library(parts):
    start, end = datetime(parts[0], 1, 1), datetime(parts[0] + 1, 1, 1)
    expected = parts[0] + (datetime(*parts) - start) / (end - start)
    assert decimal_year(*parts) == pytest.approx([expected], abs=1e-10)


def test_time_runs_without_a_gap_into_the_common_era():
    years = decimal_year([-1831, -1, 1], [0, 12, 1], [0, 31, 1])
    assert years[2] - years[1] == pytest.approx(1 / 366)
    assert calendar_year(years).tolist() == [-1831, -1, 1]


def test_an_unknown_month_or_day_is_the_middle_of_what_is_known():
    found = decimal_year(1001, [np.nan, 0, 2, 12], [np.nan, 0, 0, np.nan])
    assert found - 1001 == pytest.approx([0.5, 0.5, 45 / 365, 349.5 / 365])


def test_impossible_dates_are_listed_by_row():
    sound = [(1500, 2, 29), (2000, 2, 29), (-1, 2, 29), (1976, 7, 31)]
    bad = [(0, 1, 1), (1900, 2, 29), (1976, 4, 31), (1976, 13, 1), (1976, 0, 5), (1976.5, 1, 1)]
    columns = np.transpose([*sound, *bad, (np.nan, 1, 1), (np.inf, 1, 1)])
    assert [problem.rows for problem in date_problems(*columns)] == [(row,) for row in range(4, 12)]
    with pytest.raises(InputError, match="Earthquake 5: There is no year 0"):
        decimal_year(*columns)


def test_bad_rows_and_an_unstated_scale_are_refused():
    found = catalogue_problems([2000] * 3, [117, 39, 117], [39, 117, 39], [5, 5, np.nan])
    assert [problem.rows for problem in found] == [(1,), (2,)]
    with pytest.raises(InputError, match="differ in length"):
        make_catalogue([2000], [117, 118], [39], [5], magnitude_scale="Ms")
    with pytest.raises(InputError, match="not a magnitude scale"):
        make_catalogue([2000], [117], [39], [5], magnitude_scale="")


def test_destructive_earthquakes_begin_at_4_7_and_keep_their_rows():
    found = around(PLACE, 0, 1, magnitude=[4.69, np.float32(4.7), 4.7, 8]).destructive()
    assert (found.row.tolist(), found.magnitude_scale) == ([1, 2, 3], "Ms")


@pytest.mark.parametrize("radius_km", [NEAR_FIELD_KM, REGION_KM])
def test_the_radius_is_measured_on_the_ground_from_the_edge(radius_km):
    area = shapely.box(117.4, 38.9, 117.6, 39.1)
    for start, azimuth in [((117.5, 39.1), 0), ((117.6, 39.0), 90), ((117.4, 38.9), 225)]:
        events = around(start, azimuth, [-1, radius_km - 0.02, radius_km + 0.02])
        assert events.within(area, radius_km).row.tolist() == [0, 1]
        assert events.towards(area)[0][0] == 0


def test_distances_from_a_slanting_outline_match_geographiclib():
    area = shapely.Polygon([(117.3, 38.9), (117.7, 39.15), (117.35, 39.1)])
    events = around(PLACE, np.arange(0, 360, 30), 160)
    edge = area.exterior.segmentize(0.004).coords
    expected = [
        min(Geodesic.WGS84.Inverse(lat, lon, y, x)["s12"] for x, y in edge) / 1000
        for lon, lat in zip(events.lon, events.lat, strict=True)
    ]
    assert events.towards(area)[0] == pytest.approx(expected, abs=0.01)


def test_a_window_claims_both_sides_in_time_and_nothing_beyond_it():
    """At M 6 the window is 53.2 km and 499.3 days."""
    days = np.array([0, 499, 500, -499, -500, 5, 5])
    events = around(
        PLACE,
        [0, 0, 180, 0, 180, 90, 270],
        [0, 30, 30, 30, 30, 53.1, 53.3],
        [6, *[3] * 6],
        300 + days / 365.2425,
    )
    assert main_shock_of(events).tolist() == [0, 0, 2, 0, 4, 0, 6]


def test_an_aftershock_claims_nothing_and_the_earlier_of_equals_is_the_main_shock():
    events = around(PLACE, 0, [0, 50, 80, 1], [6, 5.9, 4, 6], [-99.9, -99.8, -99.8, -100])
    assert main_shocks(events).row.tolist() == [2, 3]


def test_tangshan_claims_its_sequence(real_catalogue):
    events = real_catalogue("north")
    main = main_shock_of(events)
    sequence = (events.year > 1976.5) & (events.year < 1978)
    sequence &= events.towards(shapely.Point(118.2, 39.6))[0] < 50
    (tangshan,) = set(main[sequence])
    assert sequence.sum() > 50
    assert events.magnitude[tangshan] == events.magnitude[events.year > 1900].max()
    assert (main[main] == main).all()


def test_intensity_takes_the_axis_that_points_at_the_place():
    major = 5.7123 + 1.3626 * 7 - 4.2903 * math.log10(60 + 25)
    minor = 3.6588 + 1.3626 * 7 - 3.5406 * math.log10(60 + 13)
    found = intensities_at(
        shapely.Point(PLACE),
        around(PLACE, [0, 0, 0, 0, 45, 45], 60, 7),
        "east",
        strike_deg=[0, 90, np.nan, 0, 45, 135],
        observed=[np.nan, np.nan, np.nan, 5, np.nan, np.nan],
    )
    assert found.intensity[[0, 1, 3, 4, 5]] == pytest.approx(
        [major, minor, 5, major, minor], abs=1e-3
    )
    assert found.is_observed.nonzero()[0].tolist() == [3]
    assert (found.low[2], found.high[2]) == pytest.approx((minor, major))
    assert found.intensity[2] == pytest.approx((major + minor) / 2, abs=0.05)
    assert found.low[0] == found.high[0]


def test_intensity_needs_ms_or_leave_to_do_without(real_catalogue):
    area = shapely.box(117.6, 38.95, 117.75, 39.05)
    region = real_catalogue("north").within(area, REGION_KM).destructive()
    with pytest.raises(InputError, match="magnitudes are Mw"):
        intensities_at(area, region, "east")
    found = intensities_at(area, region, "east", equate_scales=True)
    assert found.caveats == (Caveat.SCALES_EQUATED,)
    assert calendar_year(region.year[found.intensity.argmax()]) == 1976  # Tangshan


def test_a_region_with_no_earthquakes_runs_through():
    place = shapely.Point(PLACE)
    nothing = main_shocks(around(PLACE, [0], 500).within(place, REGION_KM))
    assert intensities_at(place, nothing, "east").intensity.shape == (0,)


def test_a_problem_has_its_cause_with_and_without_the_earthquake():
    (problem,) = date_problems([2000, 2001], 2, 29)
    assert problem.cause.text() == ("That month has no such day.", "该月没有这一天。请核对日期。")
    assert str(problem.message) == "Earthquake 2: That month has no such day."
    assert problem.message.say("zh") == "第 2 个地震：该月没有这一天。请核对日期。"
