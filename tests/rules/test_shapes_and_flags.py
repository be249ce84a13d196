"""A control point's own spectrum shape, and its flags, reach just the answers that use it."""

import numpy as np
import pandas as pd
import pytest

from helpers import (
    LAT,
    LON,
    at,
    away,
    codes,
    make_study,
    note,
    one_zone,
    plain_map_value,
    points,
    square,
)

PERIODS_S = np.linspace(0, 6, 601)


def plain_spectrum(pga_g, tg_s, beta_max=2.5, gamma=0.9, t1_s=0.1):
    top = beta_max * pga_g
    rising = pga_g + (top - pga_g) * PERIODS_S / t1_s
    falling = top * (tg_s / np.maximum(PERIODS_S, tg_s)) ** gamma
    return np.where(t1_s > PERIODS_S, rising, falling)


def test_the_shape_covers_all_the_points_used(tmp_path):
    rows = [("A", away(50), {"50y10": (0.30, 0.6)}), ("B", away(90), {"50y10": (0.28, 0.7)})]
    rows.append(("far", away(400), {"50y10": (0.5, 0.9)}))
    table = points(*rows).assign(beta_max=[2.5, 3, 4], gamma=[1, 1.1, 0.6], t1_s=[0.15, 0.12, 0.05])
    study = make_study(tmp_path, zoning_map=one_zone(0.1), control_points=table)
    answer = study.query(LON, LAT, site_class="II")
    values = answer.levels["50y10"]
    assert (values.pga_g, values.alpha_max, *values.shape) == pytest.approx(
        (0.3, 0.84, 2.8, 1, 0.12)
    )
    assert values.spectrum(PERIODS_S) == pytest.approx(plain_spectrum(0.3, 0.7, 2.8, 1, 0.12))
    assert answer.building["50y10"].alpha_max == 0.84
    row = study.query_many(pd.DataFrame({"lon": [LON], "lat": [LAT]}), site_class="II").iloc[0]
    assert row[["alpha_max_50y10", "gamma_50y10", "t1_s_50y10"]].tolist() == [0.84, 1, 0.12]
    assert study.query(parcel=square(0, 0, 500)).levels["50y10"].shape == (4, 0.6, 0.05)


@pytest.mark.parametrize("seed", range(3))
def test_a_spectrum_is_nowhere_under_a_used_points_or_the_zoning_maps(seed, tmp_path):
    random = np.random.default_rng(seed)
    drawn = random.uniform((0.12, 0.4, 2.0, 0.8, 0.05), (0.26, 0.9, 3.2, 1.2, 0.25), (20, 5))
    places = [at(*random.uniform(-900, 900, 2)) for _ in drawn]
    table = points(*((f"P{i}", places[i], {"50y10": own[:2]}) for i, own in enumerate(drawn)))
    table[["beta_max", "gamma", "t1_s"]] = drawn[:, 2:]
    study = make_study(tmp_path, zoning_map=one_zone(0.15), control_points=table)
    kept_own_gamma = 0
    for _ in range(25):
        site_class = random.choice(["II", "III", "IV"])
        answer = study.query(*at(*random.uniform(-900, 900, 2)), site_class=site_class)
        under = [plain_spectrum(*drawn[int(point.id[1:])]) for point in answer.control_points]
        under.append(plain_spectrum(*plain_map_value(0.15, 0.4, site_class, "50y10")))
        assert (answer.levels["50y10"].spectrum(PERIODS_S) >= np.max(under, axis=0) - 1e-12).all()
        kept_own_gamma += answer.levels["50y10"].gamma > 0.9
    assert kept_own_gamma


@pytest.mark.parametrize("rules", ["tianjin", "gb18306", "guangdong"])
@pytest.mark.parametrize(("beta_max", "expected"), [(2.75, 0.55), (2.25, 0.50)])
def test_a_studys_shape_applies_to_the_map_but_never_lowers_its_plateau(
    rules, beta_max, expected, tmp_path
):
    settings = f"[spectrum]\nbeta_max = {beta_max}\ngamma = 1.0\nt1_s = 0.15"
    answer = make_study(tmp_path, rules, settings, zoning_map=one_zone()).query(LON, LAT)
    values = answer.levels["50y10"]
    assert (values.alpha_max, values.gamma, values.t1_s) == (expected, 1.0, 0.15)
    assert answer.national["50y10"].shape == (2.5, 0.9, 0.1)


def test_a_points_own_shape_wins_over_the_studys(tmp_path):
    rows = [(k, at(x, 0), {"50y10": (0.3, 0.6)}) for k, x in (("own", 0), ("blank", 2000))]
    table = points(*rows).assign(beta_max=[2.2, np.nan])
    study = make_study(
        tmp_path,
        settings="[spectrum]\nbeta_max = 3",
        zoning_map=one_zone(0.1),
        control_points=table,
    )
    assert [study.query(*at(x, 0)).levels["50y10"].alpha_max for x in (0, 2000)] == [0.66, 0.9]


def test_a_flag_is_noted_only_where_its_point_is_used_at_its_level(tmp_path):
    both = {"50y10": (0.2, 0.6), "50y2": (0.4, 0.7)}
    table = points(("A", at(0, 0), both), ("B", at(300, 0), both), ("C", at(3000, 0), both))
    table["flags"] = ["", "large_strain", "large_strain", "large_strain", "", ""]
    study = make_study(tmp_path, zoning_map=one_zone(), control_points=table)
    said = [note(study.query(*at(x, 0)), "large_strain") for x in (-50, 150)]
    assert "A at 2% in 50 years" in said[0]
    assert "B" not in said[0]
    assert "10%" not in said[0]
    assert "A at 2% in 50 years; B at every level" in said[1]
    assert "large_strain" not in codes(study.query(*at(3000, 0)))
