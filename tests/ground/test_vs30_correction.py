import math
import statistics

import numpy as np
import pytest

from zoning.ground.vs30_correction import fit_correction


def context(count):
    """Ground 30% slower than its estimate, with a smooth local departure."""
    random = np.random.default_rng(count)
    points, estimated = random.uniform(0, 5000, (count, 2)), random.uniform(180, 400, count)
    return points, estimated * 0.7 * np.exp(0.2 * np.sin(points[:, 0] / 800)), estimated


@pytest.mark.parametrize("count", [2, 5, 40])
def test_the_surface_honours_the_measurements_and_fades_to_the_bias(count):
    points, measured, estimated = context(count)
    correction = fit_correction(points, measured, estimated)
    ratios = [math.log(m / e) for m, e in zip(measured, estimated, strict=True)]
    assert correction.bias_ln == pytest.approx(statistics.mean(ratios))
    assert correction.scatter_ln == pytest.approx(statistics.stdev(ratios))
    assert correction.apply(points, estimated) == pytest.approx(measured)
    far = correction.apply([(1e6, 0), (1e6, 0)], [300, np.nan])
    assert far == pytest.approx([300 * math.exp(statistics.mean(ratios)), np.nan], nan_ok=True)


@pytest.mark.parametrize("count", [2, 5, 40])
def test_left_out_error_equals_solving_again_without_each_point(count):
    points, measured, estimated = context(count)
    correction, ratios = fit_correction(points, measured, estimated), np.log(measured / estimated)
    alike = np.exp(-3 * np.linalg.norm(points[:, None] - points, axis=2) / correction.range_m)
    errors = []
    for left_out in range(count):
        rest = np.arange(count) != left_out
        weights = np.linalg.solve(alike[rest][:, rest], alike[left_out, rest])
        mean = ratios[rest].mean()
        errors.append(ratios[left_out] - mean - weights @ (ratios[rest] - mean))
    assert correction.left_out_rms_ln == pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_the_correction_recovers_a_known_field_at_new_places():
    correction = fit_correction(*context(40))
    places, truth, estimated = context(200)
    errors = np.log(correction.apply(places, estimated) / truth)
    assert np.sqrt(np.mean(errors**2)) < correction.scatter_ln / 3


def test_a_constant_ratio_is_all_bias():
    points, _, estimated = context(10)
    correction = fit_correction(points, estimated / 2, estimated)
    assert correction.apply([(1234, 567)], [300]) == pytest.approx([150])
    assert correction.left_out_rms_ln == pytest.approx(0, abs=1e-12)


def test_holes_at_one_place_are_averaged_and_those_off_the_dem_left_out():
    correction = fit_correction([(0, 0), (0, 0), (900, 0)], [100, 400, 150], [250, 250, np.nan])
    assert correction.count == 1
    assert correction.apply([(0, 0)], [250]) == pytest.approx([200])
    assert math.isnan(correction.left_out_rms_ln)
    assert fit_correction([(0, 0)], [150], [np.nan]) is None
