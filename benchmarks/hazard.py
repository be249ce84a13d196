"""Time the hazard engine against a plain vectorised NumPy integration, on one thread.

    python benchmarks/hazard.py [--sample SITES]

The work is 100 sites, 50 sources and 26 periods, read at six levels. The plain integration gets
every fair advantage: Gauss points graded by distance, Newton's method for the ellipse, only twelve
amplitudes a curve, placed round the answer, and the coarsest mesh that is accurate enough. Its time
is proportional to the sites, so it runs on a sample of them unless told `--sample 100`.
"""

import argparse
import itertools
import math
import time

import numpy as np
import shapely
from pyproj import Geod
from scipy.interpolate import CubicSpline
from scipy.special import ndtr

from zoning.hazard.attenuation import from_table
from zoning.hazard.engine import HazardEngine
from zoning.hazard.model import Band, Belt, Source, SourceModel
from zoning.hazard.tables import IntegralSettings
from zoning.levels import return_period_years
from zoning.standards import tianjin, yu2013

LEVELS = tianjin.RECOMMENDED_LEVELS
PERIODS_S = np.array([0, *np.geomspace(0.04, 6, 25)])
ACCURACY = 0.005  # of every value, against the engine with all its steps halved
TARGET_RATIO = 20
CENTRE = (117.5, 39.0)
GEOD = Geod(ellps="GRS80")
BELT = Belt("belt", b=0.86, annual_rate=4.6, m_max=8.0)


def coefficients():
    """Return (axis, period, coefficient), from aE to vE: a workload, not a real relation."""
    short, long = (np.array(yu2013.coefficients(name, "east"))[:, None] for name in ("aE", "vE"))
    return short + np.linspace(0, 1, len(PERIODS_S))[:, None] * (long - short)


def source_model():
    """Return two background sources and 48 structural ones, all parallelograms."""
    random = np.random.default_rng(7)
    lon, lat = CENTRE
    shapes = [(shapely.box(west, lat - 2, west + 2.5, lat + 2), 6.0, 45) for west in (115, 117.5)]
    for east, north in itertools.product(np.linspace(-2.1, 2.1, 8), np.linspace(-1.6, 1.6, 6)):
        strike = random.uniform(0, 180)
        box = shapely.box(lon + east - 0.1, lat + north - 0.3, lon + east + 0.1, lat + north + 0.3)
        shapes.append(
            (shapely.affinity.rotate(box, -strike), random.choice([6.5, 7, 7.5, 8]), strike)
        )
    sources = [
        Source(f"s{number}", BELT.id, outline, m_max, (strike, strike + 90), (0.7, 0.3))
        for number, (outline, m_max, strike) in enumerate(shapes)
    ]
    bands = []
    for low, high in itertools.pairwise([4, 5.5, 6, 6.5, 7, 7.5, 8]):
        able = [source for source in sources if source.m_max >= high]
        weights = np.array([source.ground.area**0.5 for source in able])
        bands += [
            Band(source.id, low, high, weight)
            for source, weight in zip(able, weights / weights.sum(), strict=True)
        ]
    return SourceModel((BELT,), tuple(sources), tuple(bands), "Ms")


def engine_values(model, table, lon, lat, refinement=1):
    is_major = np.repeat([True, False], len(PERIODS_S))
    attenuation = from_table(
        "workload", np.tile(PERIODS_S, 2), is_major, table.reshape(-1, 8), magnitude_scale="Ms"
    )
    engine = HazardEngine(model, attenuation, IntegralSettings(refinement=refinement), threads=1)
    return engine.values(lon, lat, LEVELS).amplitude


def gauss_points(outline, lon, lat, coarseness):
    """Return a parallelogram's points and shares: 2 x 2 in panels that shrink towards the site."""
    origin, first, _, last = np.array(outline.exterior.coords[:4])
    sides = np.array([first - origin, last - origin])
    km = np.array([111 * math.cos(math.radians(lat)), 111])
    side_km = np.linalg.norm(sides * km, axis=1)
    pending, panels = [(np.full(2, 0.5), np.ones(2))], []
    while pending:
        middle, size = pending.pop()
        distance_km = np.linalg.norm((origin + middle @ sides - (lon, lat)) * km)
        if (size * side_km).max() <= coarseness * (distance_km + 3):
            panels.append((middle, size))
        else:
            cut = np.eye(2)[(size * side_km).argmax()] * size
            pending += [(middle - cut / 4, size - cut / 2), (middle + cut / 4, size - cut / 2)]
    middle, size = np.swapaxes(panels, 0, 1)
    offsets = np.array(list(itertools.product([-1, 1], repeat=2))) / math.sqrt(12)
    points = origin + (middle[:, None] + offsets * size[:, None]).reshape(-1, 2) @ sides
    share = np.repeat(size.prod(axis=1), 4) * np.cos(np.radians(points[:, 1]))
    return points, share / share.sum()


def lg_medians(table, magnitude, along_km, across_km):
    """Return (earthquake, period) by Newton's method, from above, on the ellipse's equation."""
    a1, b1, a2, b2, c, d, e, _ = table.transpose(2, 0, 1)[:, :, None]
    height = a1 + b1 * magnitude if magnitude < 6.5 else a2 + b2 * magnitude
    near_km = d * np.exp(e * magnitude)
    offset_km = np.abs([along_km, across_km])[:, :, None] + 1e-6
    lg = (height - c * np.log10(offset_km + near_km)).min(axis=0)
    growth = math.log(10) / c
    while True:
        whole_km = np.exp(growth * (height - lg))
        radius_km = whole_km - near_km
        terms = (offset_km / radius_km) ** 2
        total = terms.sum(axis=0)
        step = total * np.log(total) / (2 * growth * terms * whole_km / radius_km).sum(axis=0)
        lg -= step
        if step.max() < 1e-3:  # what is left is about the square of this
            return lg


def plain_values(model, table, lon, lat, amplitude_lg, coarseness):
    """Return one site's (level, period) from curves at `amplitude_lg` (period, amplitude)."""
    sigma = table[0, :, -1]
    rates = np.zeros(amplitude_lg.shape)
    for source in model.sources:
        points, share = gauss_points(source.ground, lon, lat, coarseness)
        azimuth, _, distance_m = GEOD.inv(*points.T, *np.broadcast_to((lon, lat), points.shape).T)
        angle = np.radians(azimuth - np.array(source.strikes_deg)[:, None])
        along_km, across_km = ((distance_m / 1000 * f(angle)).ravel() for f in (np.cos, np.sin))
        share = np.outer(source.strike_weights, share).ravel()
        for band in (band for band in model.bands if band.source == source.id):
            edges = np.linspace(band.m_low, band.m_high, round((band.m_high - band.m_low) * 10) + 1)
            band_rates = band.weight * BELT.rates_between(edges)
            for magnitude, rate in zip(edges[:-1] + 0.05, band_rates, strict=True):
                median_z = lg_medians(table, magnitude, along_km, across_km) / sigma
                z = median_z[:, :, None] - amplitude_lg / sigma[:, None]
                passes = ndtr(np.clip(z, -3, 3, out=z), out=z)
                passes -= ndtr(-3)
                rates += rate * np.einsum("e,epa->pa", share, passes)  # no BLAS, so one thread
    log_rates = np.log(rates / (ndtr(3) - ndtr(-3)))
    wanted = np.log([return_period_years(level) for level in LEVELS])
    curves = zip(log_rates, amplitude_lg, strict=True)
    return 10 ** np.transpose([CubicSpline(-log_rate, lg)(wanted) for log_rate, lg in curves])


def timed(work):
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, np.array([time.perf_counter() - wall, time.process_time() - cpu])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", type=int, default=5, choices=range(1, 101), metavar="SITES")
    sample = np.linspace(0, 99, parser.parse_args().sample).round().astype(int)
    model, table = source_model(), coefficients()
    offsets = np.linspace(-0.03, 0.03, 10)  # control points 500 to 750 m apart
    lon, lat = (axis.ravel() for axis in np.meshgrid(CENTRE[0] + offsets, CENTRE[1] + offsets))

    reference = engine_values(model, table, lon[sample], lat[sample], refinement=2)  # also compiles
    lg = np.log10(reference)
    amplitude_lg = np.linspace(lg.min(axis=(0, 1)) - 0.05, lg.max(axis=(0, 1)) + 0.05, 12).T
    ours, our_s = timed(lambda: engine_values(model, table, lon, lat))
    for coarseness in (2.0, 1.4, 1.0, 0.7, 0.5, 0.35):
        theirs, their_s = timed(
            lambda coarseness=coarseness: np.array(
                [
                    plain_values(model, table, lon[at], lat[at], amplitude_lg, coarseness)
                    for at in sample
                ]
            )
        )
        if np.abs(theirs / reference - 1).max() <= ACCURACY:
            break
    their_s *= len(lon) / len(sample)

    errors = [np.abs(values / reference - 1).max() for values in (ours[sample], theirs)]
    print(f"{len(lon)} sites, {len(model.sources)} sources, {len(PERIODS_S)} periods, one thread")
    for name, (wall, cpu), error in zip(("engine", "NumPy"), (our_s, their_s), errors, strict=True):
        print(f"{name:7}{wall:7.2f} s, {cpu:7.2f} s of CPU, largest error {error:.2%}")
    print(
        f"NumPy is scaled from {len(sample)} sites; its panels are {coarseness} of their distance"
    )
    if not all(error <= ACCURACY for error in errors):
        raise SystemExit(f"The answers do not agree within {ACCURACY:.1%}.")
    wall, cpu = their_s / our_s
    print(f"ratio: {wall:.0f} by the clock, {cpu:.0f} by CPU time; the target is {TARGET_RATIO}")


if __name__ == "__main__":
    main()
