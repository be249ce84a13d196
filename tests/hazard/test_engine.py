import math
import pickle
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm, truncnorm

import zoning.hazard
from hazard.plain import EAST, GEOD, BruteForce, dot_at, median_lg, one_source, two_belts
from zoning import InputError
from zoning.hazard.attenuation import Attenuation, Measures, built_in
from zoning.hazard.curves import LevelPosition
from zoning.hazard.engine import HazardEngine
from zoning.hazard.model import Belt, GridCells
from zoning.hazard.records import Caveat
from zoning.hazard.tables import IntegralSettings

LEVELS = ["50y63", "50y10", "50y2", "100y2", "1y0.01"]
RATES = -np.log1p([-0.63, -0.1, -0.02, -0.02, -1e-4]) / [50, 50, 50, 100, 1]
SITES = {
    "inside": (117.6, 39.0),
    "corner": (117.7, 39.1),
    "hole": (117.2, 38.8),
    "out": (118.9, 39),
}
LON, LAT = np.transpose(list(SITES.values()))
SITE = SITES["inside"]
UNCUT = IntegralSettings(truncation_sigma=math.inf)


@cache
def brute_force(name):
    return BruteForce(two_belts(), *SITES[name])


def sadigh(magnitude, along_km, across_km, depth_km):
    rupture_km = np.sqrt(along_km**2 + across_km**2 + depth_km**2)
    ln_g = -0.624 + magnitude - 2.1 * np.log(rupture_km + np.exp(1.29649 + 0.25 * magnitude))
    return 980.665 * np.exp(ln_g), (1.39 - 0.14 * magnitude) / math.log(10)


def circular(magnitude, along_km, across_km, depth_km):
    return 10 ** (1 + 0.5 * magnitude) / (np.hypot(along_km, across_km) + 10) ** 1.5, 0.25


CIRCULAR = Attenuation("circular", circular, "Ms")


@pytest.mark.parametrize(("case", "depths_km"), [(10, (5,)), (11, (5, 6, 7, 8, 9, 10))])
def test_peer_area_source(testdata, case, depths_km):
    outline = shapely.Polygon(pd.read_csv(testdata / "peer" / "area_polygon.csv").to_numpy())
    key = pd.read_csv(testdata / "peer" / f"case{case}_expected.csv", index_col=[0, 1, 2])
    belt = Belt("peer", 0.9, 0.0395, 6.5, 5.0)
    model = one_source(outline, belt=belt, depths_km=depths_km, scale="Mw")
    engine = HazardEngine(model, Attenuation("Sadigh", sadigh, "Mw", uses_depth=True), UNCUT)
    curves = engine.curves(key.index.get_level_values("lon"), key.index.get_level_values("lat"))
    chance = -np.expm1(-curves.rate_at(key.columns.astype(float) * 980.665)[:, 0])
    for found, expected, tolerance in zip(
        chance, key.to_numpy(), (0.02, 0.02, 0.05, 0.12), strict=True
    ):
        assert found == pytest.approx(expected, rel=tolerance, abs=0)


@pytest.mark.parametrize("name", SITES)
def test_pga_matches_brute_force(engine, name):
    pga_gal = engine.values(*SITES[name], LEVELS).pga_gal[0]
    for level, gal in zip(LEVELS, pga_gal, strict=True):
        assert brute_force(name).brackets(level, gal, 0.003), level
        assert not brute_force(name).brackets(level, gal * 1.01, 0.003)


@pytest.mark.parametrize("distance_km", [0, 4, 30, 200])
def test_point_source_matches_the_closed_form(distance_km):
    """Integrate the truncated exponential against the normal by parts (Cornell's form)."""
    beta, slope, sigma = 0.9 * math.log(10), 0.5, 0.25

    def rate(lg):
        needed = (lg - 1 + 1.5 * math.log10(distance_km + 10)) / slope
        spread = sigma / slope
        low, high = (4 - needed) / spread, (7 - needed) / spread
        between = norm.cdf(high + beta * spread) - norm.cdf(low + beta * spread)
        tilted = math.exp(-beta * (needed - 4) + (beta * spread) ** 2 / 2) * between
        tail = math.exp(-3 * beta)
        return 0.5 * (norm.cdf(low) - tail * norm.cdf(high) + tilted) / (1 - tail)

    expected = [10 ** brentq(lambda lg, r=r: rate(lg) - r, -2, 5) for r in RATES]
    engine = HazardEngine(one_source(dot_at(*SITE, 70, distance_km)), CIRCULAR, UNCUT)
    assert engine.values(*SITE, LEVELS).pga_gal[0] == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize("cut", [2, 3])
@pytest.mark.parametrize(
    ("azimuth", "strike"), [(30, 30), (30, 120), (250, 22), (250, -22), (3, 0)]
)
def test_one_magnitude_at_a_point_gives_the_ellipse_and_the_truncated_normal(azimuth, strike, cut):
    ground = dot_at(*SITE, azimuth, 40)
    angle = np.radians([GEOD.inv(*ground.centroid.coords[0], *SITE)[0] - strike])
    median = median_lg(EAST, 7.0, 40 * np.cos(angle), 40 * np.sin(angle))
    model = one_source(ground, belt=Belt("one", 1, 0.025, 7.005, 6.995), strike=strike)
    percents = np.geomspace(70, 0.001, 200).round(6)
    curves = HazardEngine(model, built_in("east"), IntegralSettings(cut)).curves(*SITE)
    found = curves.values([f"50y{percent:.6f}" for percent in percents]).pga_gal[0]
    scatter_lg = 0.236 * truncnorm.isf(-np.log1p(-percents / 100) / 50 / 0.025, -cut, cut)
    read = ~np.isnan(found)
    assert read[scatter_lg < 0.236 * cut - 0.05].all()  # only the plunge to zero is withheld
    assert found[read] == pytest.approx(10 ** (median + scatter_lg[read]), rel=0.01)


def test_a_source_of_continental_size_is_uniform_on_the_ellipsoid():
    outline = shapely.box(90, 20, 130, 55)
    area_km2 = abs(GEOD.geometry_area_perimeter(outline.segmentize(0.05))[0]) / 1e6
    engine = HazardEngine(
        one_source(outline, belt=Belt("one", 1, 50, 6.005, 5.995)), CIRCULAR, UNCUT
    )

    def at_distance(km):
        return 2 * np.pi * km * norm.cdf((4 - 1.5 * math.log10(km + 10) - 2) / 0.25)

    expected = 50 / area_km2 * quad(at_distance, 0, 500)[0]
    found = engine.curves([100, 115], [25, 50]).rate_at([100])
    assert found.ravel() == pytest.approx([expected] * 2, rel=0.003)


def test_halving_every_step_moves_nothing_by_half_a_percent(engine):
    finer = HazardEngine(two_belts(), built_in("east"), IntegralSettings(refinement=2))
    moved = finer.values(LON, LAT, LEVELS).amplitude / engine.values(LON, LAT, LEVELS).amplitude
    assert 1e-5 < np.abs(moved - 1).max() < 0.005


def test_scatter_may_change_with_distance():
    def widening(magnitude, along_km, across_km, depth_km):
        sigma = np.where(np.hypot(along_km, across_km) < 50, 0.2, 0.4)
        return np.full(along_km.shape, 100.0), sigma

    engine = HazardEngine(
        one_source(dot_at(*SITE, 0, 0)), Attenuation("wide", widening, "Ms"), UNCUT
    )
    found = engine.curves([117.6, 117.6], [39.1, 40.0]).rate_at([250]).ravel()
    assert found == pytest.approx(0.5 * norm.sf(math.log10(2.5) / np.array([0.2, 0.4])), rel=0.003)


def test_cells_are_squares_with_their_own_shares():
    cells = GridCells(
        np.array([117.55, 118.05]), np.array([39.05, 39.45]), np.array([0.2, 0.8]), 0.1
    )
    squares = (shapely.box(117.5, 39, 117.6, 39.1), shapely.box(118, 39.4, 118.1, 39.5))
    near, far = (BruteForce(one_source(one), *SITE, step_deg=0.005) for one in squares)
    expected = [0.2 * near.passing(gal).sum() + 0.8 * far.passing(gal).sum() for gal in (10, 200)]
    found = HazardEngine(one_source(cells), built_in("east")).curves(*SITE).rate_at([10, 200])[0, 0]
    assert found == pytest.approx(expected, rel=0.005)


def test_contributions_and_controlling_earthquake_match_brute_force(engine):
    found = engine.contributions(LON, LAT, ["50y63", "50y2"])
    assert (found.sources, found.periods_s) == (("back", "bent", "far"), (0, 0.2, 1.0))
    assert found.share.sum(axis=-1) == pytest.approx(1)
    for site, name in enumerate(SITES):
        plain = brute_force(name)
        for level, gal in enumerate(found.values.pga_gal[site]):
            share = plain.passing(gal) / plain.passing(gal).sum()
            at = (site, level, 0)
            by_source = np.bincount(plain.source.astype(int), share)
            assert found.share[at] == pytest.approx(by_source, abs=0.003)
            assert found.magnitude[at] == pytest.approx(share @ plain.magnitude, abs=0.01)
            assert found.distance_km[at] == pytest.approx(share @ plain.km, rel=0.01)


def test_with_peaks_alone_the_short_period_is_ae_and_the_long_one_ve(engine):
    east_ve = [
        [-0.363, 0.791, 1.437, 0.513, 2.103, 2.088, 0.399, 0.271],
        [-1.147, 0.788, 0.712, 0.502, 1.825, 0.944, 0.447, 0.271],
    ]
    plain = BruteForce(two_belts(), *SITE, axes=east_ve)
    found = engine.contributions(*SITE, ["50y10"])
    velocity = found.values.amplitude[0, 0, 1]
    assert plain.brackets("50y10", velocity, 0.003)
    expected = np.average(plain.magnitude, weights=plain.passing(velocity))
    assert found.magnitude[0, 0, 2] == pytest.approx(expected, abs=0.01)
    assert found.magnitude[0, 0, 1] == found.magnitude[0, 0, 0] < expected - 0.1
    assert found.values.basis.caveats == (Caveat.SPECTRUM_FROM_PEAKS,)


def test_a_level_off_the_curve_is_signalled_and_never_clamped():
    quiet = one_source(dot_at(*SITE, 0, 20), belt=Belt("quiet", 1, 0.01, 5.0))
    engine = HazardEngine(quiet, CIRCULAR)
    found = engine.contributions([117.6, 80], [39, 39], ["50y63", "50y10", "99999y0.000001"])
    assert found.values.fit[..., 0].tolist() == [
        [LevelPosition.TOO_FREQUENT, LevelPosition.ON_CURVE, LevelPosition.TOO_RARE],
        [LevelPosition.TOO_FREQUENT] * 3,
    ]
    off = found.values.fit[..., 0] != LevelPosition.ON_CURVE
    for array in (found.values.pga_gal, found.magnitude[..., 0], found.share[..., 0, 0]):
        assert (np.isnan(array) == off).all()
    problems = found.values.problems()
    assert [problem.rows for problem in problems] == [(0, 1), (1,), (1,), (0,)]
    assert str(problems[0].message).startswith("63% in 50 years (frequent) lies off the hazard")


def test_a_level_beyond_the_largest_amplitude_is_too_rare():
    violent = Attenuation("violent", lambda m, x, y, z: (np.full(x.shape, 3e4), 0.3), "Ms")
    curves = HazardEngine(one_source(dot_at(*SITE, 0, 20)), violent).curves(*SITE)
    assert curves.values(["50y2"]).fit.item() == LevelPosition.TOO_RARE
    with pytest.raises(InputError, match="The amplitude is 100000, outside"):
        curves.rate_at([1e5])


def test_earthquakes_count_to_the_reach_and_no_further():
    def total_rate(distance_km):
        model = one_source(dot_at(*SITE, 90, distance_km))
        return (
            HazardEngine(model, CIRCULAR, IntegralSettings(reach_km=200))
            .curves(*SITE)
            .annual_rate[0, 0, 0]
        )

    assert (total_rate(199.9), total_rate(200.1)) == (pytest.approx(0.5), 0)


def test_probability_is_poissons(engine):
    curves = engine.curves(*SITE)
    assert curves.probability(50) == pytest.approx(1 - np.exp(-50 * curves.annual_rate))
    assert (np.diff(curves.annual_rate) <= 1e-15).all()
    assert curves.annual_rate[0, 0, 0] == pytest.approx(0.3 + 0.05, rel=1e-6)


def test_threads_order_and_pickling_change_no_number():
    lon, lat = np.linspace(117, 118.5, 50), np.linspace(38.5, 39.6, 50)
    unpicklable = replace(CIRCULAR, relation=lambda *arguments: circular(*arguments))
    one, three = (HazardEngine(two_belts(), unpicklable, threads=count) for count in (1, 3))
    expected = one.curves(lon, lat)
    backwards = pickle.loads(pickle.dumps(three)).curves(lon[::-1], lat[::-1])
    assert np.array_equal(backwards.annual_rate[::-1], expected.annual_rate)
    assert np.array_equal(
        three.values(lon, lat, LEVELS).amplitude, expected.values(LEVELS).amplitude
    )
    shares = (engine.contributions(lon, lat, ["50y2"]).share for engine in (one, three))
    assert np.array_equal(*shares)


def test_results_are_read_only_also_after_pickling(engine):
    found = engine.contributions(*SITE, ["50y10"])
    for result in (found, pickle.loads(pickle.dumps(found))):
        for array in (result.share, result.values.pga_gal):
            with pytest.raises(ValueError, match="read-only"):
                array[...] = 0


def test_values_for_a_grid_never_hold_all_its_curves():
    model = one_source(dot_at(*SITE, 0, 0), belt=Belt("one", 1, 0.5, 6.1, 6.0))
    engine = HazardEngine(model, built_in("east"), threads=2)
    lon, lat = np.linspace(117, 118, 10_000), np.full(10_000, 39.0)
    all_curves_bytes = engine.curves(*SITE).annual_rate.nbytes * len(lon)
    tracemalloc.start()
    found = engine.values(lon, lat, ["50y10"])
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.isfinite(found.pga_gal).all()
    assert peak_bytes < all_curves_bytes / 4


def test_the_light_modules_do_not_load_the_compiler():
    names = {path.stem for path in Path(zoning.hazard.__file__).parent.glob("[a-z]*.py")}
    imports = ", ".join(f"zoning.hazard.{name}" for name in names - {"engine", "kernels"})
    script = f"import sys, {imports}; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_scales_and_depths_are_never_assumed():
    model = one_source(dot_at(*SITE, 0, 9), scale="Mw", depths_km=(10,))
    with pytest.raises(
        InputError, match="magnitudes are Mw, but the attenuation relation takes Ms"
    ):
        HazardEngine(model, CIRCULAR)
    basis = HazardEngine(model, CIRCULAR, IntegralSettings(equate_scales=True)).basis
    assert basis.magnitude_scale == "Mw"
    assert basis.caveats == (Caveat.SCALES_EQUATED, Caveat.DEPTHS_UNUSED)
    with pytest.raises(InputError, match="Source only: It has no depth"):
        HazardEngine(one_source(dot_at(*SITE, 0, 9)), replace(CIRCULAR, uses_depth=True))


@pytest.mark.parametrize(
    ("relation", "complaint"),
    [
        (lambda m, x, y, z: (np.full(x.shape, 0.3), 0.25), "instead of gal"),
        (lambda m, x, y, z: (100 - x, 0.25), "A median is -"),
        (lambda m, x, y, z: (x * 0 + 100 + z, 0.25), "A median is missing"),
        (lambda m, x, y, z: (x + 100, 0), "sigma_lg is 0"),
        (lambda m, x, y, z: (x.ravel() + 100, 0.25), "a row for each distance"),
    ],
)
def test_a_faulty_function_is_refused(relation, complaint):
    with pytest.raises(InputError, match=f"Attenuation mine.*{complaint}"):
        HazardEngine(one_source(dot_at(*SITE, 0, 9)), Attenuation("mine", relation, "Ms"))


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda engine: engine.curves(39, 117), "latitude is 117"),
        (lambda engine: engine.curves([117, np.nan], [39, 39]), "longitude is missing"),
        (lambda engine: engine.curves([117, 118], [39]), "same length"),
        (lambda engine: engine.values(117, 39, ["475"]), "not a probability level"),
        (lambda engine: engine.values(117, 39, []), "at least one"),
        (lambda engine: IntegralSettings(truncation_sigma=0), "truncation_sigma is 0"),
        (lambda engine: IntegralSettings(reach_km=149), "reach is 149"),
        (lambda engine: Measures((0.2, 1.0)), "rise from 0"),
    ],
)
def test_bad_arguments_are_refused(engine, call, complaint):
    with pytest.raises(InputError, match=complaint):
        call(engine)
