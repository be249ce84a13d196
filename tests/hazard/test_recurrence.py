"""Completeness, b and rate, and the smoothed model."""

import math
from dataclasses import replace
from importlib import resources

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncexpon

from hazard.plain import GEOD
from zoning import InputError
from zoning.hazard.attenuation import built_in
from zoning.hazard.catalogue import make_catalogue
from zoning.hazard.completeness import Completeness, estimate_completeness
from zoning.hazard.declustering import main_shocks
from zoning.hazard.engine import HazardEngine
from zoning.hazard.ratios import level_ratios
from zoning.hazard.recurrence import fit_recurrence
from zoning.hazard.smoothing import smooth, smoothed_model
from zoning.hazard.tables import IntegralSettings

TRUE = Completeness((4.0, 5.0, 6.0), (1970, 1850, 1500), 2020)
CLASSES = (4.0, 4.5, 5.0, 5.5, 6.0, 6.5, 7.0)


def listed(year, magnitude):
    lon = np.linspace(110, 120, len(year))
    return make_catalogue(year, lon, lon / 3, magnitude, magnitude_scale="Ms")


def synthetic(seed, rate=5.0, decimals=1):
    """Draw b = 0.9 to M 8 since 1000, and lose nine in ten outside the complete periods."""
    random, beta = np.random.default_rng(seed), 0.9 * math.log(10)
    law = {"b": 4.1 * beta, "loc": 3.9, "scale": 1 / beta}
    count = random.poisson(1020 * rate / truncexpon.sf(4.0, **law))
    magnitude = truncexpon.rvs(**law, size=count, random_state=random).round(decimals)
    year = random.uniform(1000, 2020, count)
    since = np.select([magnitude >= 6, magnitude >= 5], [1500, 1850], 1970)
    kept = (year >= since) | (random.random(count) < 0.1)
    return listed(year[kept], magnitude[kept])


@pytest.mark.parametrize("decimals", [1, 9])
def test_b_and_rate_are_recovered_without_bias_and_with_honest_errors(decimals):
    fits = [
        fit_recurrence(synthetic(seed, decimals=decimals), TRUE, m_max=8) for seed in range(200)
    ]
    b, b_sigma, rate, rate_sigma = np.transpose(
        [(fit.b, fit.b_sigma, fit.annual_rate, fit.annual_rate_sigma) for fit in fits]
    )
    assert (b.mean(), rate.mean()) == pytest.approx((0.9, 5.0), rel=0.015)
    assert (b.std(), rate.std()) == pytest.approx((b_sigma.mean(), rate_sigma.mean()), rel=0.15)


def test_the_rate_and_its_error_carry_to_another_magnitude():
    fits = [fit_recurrence(synthetic(seed), TRUE, m_max=8, m_min=6) for seed in range(200)]
    rate, sigma = np.transpose([(fit.annual_rate, fit.annual_rate_sigma) for fit in fits])
    assert rate.mean() == pytest.approx(5 * (10**-1.8 - 10**-3.6) / (1 - 10**-3.6), rel=0.02)
    assert rate.std() == pytest.approx(sigma.mean(), rel=0.15)


def test_one_period_and_a_distant_limit_give_the_closed_form_for_binned_magnitudes():
    magnitude = 2 + 0.1 * (np.random.default_rng(1).geometric(0.25, 500) - 1)
    events = listed(np.linspace(1990, 2000, 500), magnitude)
    fit = fit_recurrence(events, Completeness((2.0,), (1990,), 2000), m_max=9.5, m_min=1.95)
    ratio = 1 + 0.1 / (magnitude.mean() - 2)
    assert fit.b == pytest.approx(math.log10(ratio) / 0.1, rel=1e-6)
    assert fit.b_sigma == pytest.approx(
        (ratio - 1) / math.sqrt(500 * ratio) / 0.1 / math.log(10), rel=1e-5
    )
    assert (fit.annual_rate, fit.annual_rate_sigma) == pytest.approx((50, math.sqrt(500) / 10))


def test_completeness_is_found_and_then_b_and_rate():
    events = synthetic(3, rate=20)
    found = estimate_completeness(events, TRUE.magnitudes, end_year=2020)
    assert found.start_years == pytest.approx(TRUE.start_years, abs=15)
    fit = fit_recurrence(events, found, m_max=8)
    assert abs(fit.b - 0.9) < 3 * fit.b_sigma < 0.06
    assert abs(fit.annual_rate - 20) < 3 * fit.annual_rate_sigma < 2


def test_a_steady_catalogue_is_seldom_cut_short():
    years = np.random.default_rng(2).uniform(1900, 2000, (300, 100))
    tables = [estimate_completeness(listed(year, [5] * 100), [5], end_year=2000) for year in years]
    assert np.mean([table.start_years[0] > 1910 for table in tables]) < 0.1


def test_a_large_class_is_complete_at_least_as_long_as_a_smaller_one():
    events = listed([*range(1900, 2000), 1990], [*[5] * 100, 7])
    assert estimate_completeness(events, [5, 6, 7], end_year=2000).start_years == (1900,) * 3


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: fit_recurrence(synthetic(1), TRUE, m_max=6), "has an earthquake of"),
        (lambda: fit_recurrence(synthetic(1), TRUE, m_max=8, m_min=8), "must be above m_min"),
        (lambda: fit_recurrence(listed([2000] * 9, [5] * 9), TRUE, m_max=8), "Only 9"),
        (
            lambda: fit_recurrence(listed(range(1970, 2020), [4] * 50), TRUE, m_max=8),
            "do not follow",
        ),
        (lambda: fit_recurrence(synthetic(1), Completeness((4.75,), (0,), 1), m_max=8), "tenths"),
        (
            lambda: fit_recurrence(synthetic(1), replace(TRUE, end_year=2026), m_max=8),
            "no earthquake from 20.* to 2026",
        ),
        (
            lambda: fit_recurrence(synthetic(1), Completeness((4,), (900,), 2020), m_max=8),
            "no earthquake from 900.0 to 100",
        ),
        (lambda: Completeness((5, 4), (1900, 1970), 2000), "from the smallest up"),
        (lambda: Completeness((4,), (2000,), 2000), "before the end year"),
        (lambda: estimate_completeness(synthetic(1), [2, 3], end_year=2020), "class from M 2"),
        (lambda: smooth([117], [39], correlation_km=20, cell_deg=0.5), "too coarse"),
    ],
)
def test_what_cannot_be_fitted_is_refused(call, complaint):
    with pytest.raises(InputError, match=complaint):
        call()


@pytest.mark.parametrize("name", ["north", "south"])
def test_a_real_catalogue_gives_a_law_that_predicts_its_own_count(real_catalogue, name):
    events = main_shocks(real_catalogue(name))
    completeness = estimate_completeness(events, CLASSES, end_year=2016)
    fit = fit_recurrence(events, completeness, m_max=8)
    assert completeness.start_years[0] > 1965  # neither has a small earthquake before
    assert (0.7 < fit.b < 1.2, fit.b_sigma < 0.06, fit.magnitude_scale) == (True, True, "Mw")
    counted = ((events.magnitude >= 4.5) & (events.year >= 1976)).sum()
    predicted = 40 * fit.belt("all").rates_between(np.array([4.45, 8])).item()
    assert abs(counted - predicted) < 3 * math.sqrt(predicted)


def test_the_kernel_is_frankels_gaussian_on_the_ground():
    cells = smooth(np.array([117.03]), np.array([45.0]), correlation_km=50, cell_deg=0.05)
    ones = np.ones(len(cells.lon))
    azimuth, _, metres = GEOD.inv(117.03 * ones, 45 * ones, cells.lon, cells.lat)
    offsets = metres / 1000 * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    assert cells.share.sum() == pytest.approx(1)
    assert offsets @ cells.share == pytest.approx([0, 0], abs=0.01)
    assert offsets**2 @ cells.share == pytest.approx([50**2 / 2] * 2, rel=0.002)
    assert metres.max() == pytest.approx(150_000, rel=0.002)


def test_only_complete_periods_are_smoothed():
    events = synthetic(1)
    lon = np.where(TRUE.covers(events), 110, 120)
    moved = make_catalogue(events.year, lon, lon / 3, events.magnitude, magnitude_scale="Ms")
    model = smoothed_model(moved, TRUE, m_max=8, correlation_km=30)
    assert model.sources[0].ground.lon.max() < 111.1
    assert model.belts[0].annual_rate == pytest.approx(5, rel=0.2)


def test_the_south_china_catalogue_gives_ratios_at_all_91_towns(real_catalogue):
    events = main_shocks(real_catalogue("south"))
    completeness = estimate_completeness(events, CLASSES, end_year=2016)
    model = smoothed_model(events, completeness, m_max=8, correlation_km=50)
    with (resources.files("gisdata") / "guangdong" / "towns.csv").open(encoding="utf-8") as file:
        towns = pd.read_csv(file)
    engine = HazardEngine(model, built_in("east"), IntegralSettings(equate_scales=True))
    found = level_ratios(engine.curves(towns.lon, towns.lat))
    assert sum(zone.sites for zone in found.summary().zones.values()) == 91
    assert (np.diff([found.k_sd, np.ones(91), found.k70, found.k100, found.k_ld], axis=0) > 0).all()
    # GB 18306 too puts Shantou far above Shaoguan: 0.20 g against 0.05 g.
    basic_gal = dict(zip(towns.name, found.values.pga_gal[:, 1], strict=True))
    assert basic_gal["汕头"] > 2 * basic_gal["韶关"]
