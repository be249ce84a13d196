"""From sources and boreholes to control points, and on to a site's motions."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import gisdata
import zoning
from drilling import CLAY, hole, logs
from helpers import at, codes, note, one_zone, polygons, square, write_recipe
from motion import oracles
from reports import read
from zoning.analysis.assess import results
from zoning.api import engine_of
from zoning.study.response_flags import failures

EXAMPLE = gisdata.config_path("example").parent
LEVEL, LINEAR_DAMPING = "50y10", 0.05
UNIFORM = [(30, "线性黏土", 200), (35, "花岗岩", 800)]
HOLES = {
    "uniform": (at(0, 0), UNIFORM),
    "007": (at(2000, 0), CLAY),
    "thin": (at(0, 2000), [(3, "黏土", 150), (10, "花岗岩", 700)]),
    "cliff": (at(100, 2000), [(3.1, "黏土", 150), (30, "黏土", 400), (35, "花岗岩", 700)]),
    "short": (at(0, 500), [(60, "黏土", 300)]),
    "mud": (at(2000, 2000), [(3, "黏土", 200), (5, "淤泥", 70), (9, "花岗岩", 700)]),
}
SETTINGS = f"""
[hazard]
attenuation = "yu2013:east"
[assessment]
levels = ["{LEVEL}"]
depths_m = [10]
envelope_s = [1.5, 5, 12]
"""
OVERRIDE = f"""
[[assessment.overrides]]
borehole = "007"
level = "{LEVEL}"
pga_g = 0.5
tg_s = 1.2
"""


def recipe(folder, settings=SETTINGS + OVERRIDE, holes=HOLES):
    model = {
        name: json.dumps((EXAMPLE / f"{name}.{kind}").as_posix())
        for name, kind in (
            ("seismic_belts", "csv"),
            ("sources", "geojson"),
            ("source_weights", "csv"),
        )
    }
    curves = {
        "soil": "线性黏土",
        "strain": [1e-6, 5e-3],
        "modulus_ratio": 1,
        "damping": LINEAR_DAMPING,
    }
    return write_recipe(
        folder,
        settings=settings,
        target_area=polygons([square(1000, 1000, 2300)]),
        zoning_map=one_zone(0.10, 0.40),
        soil_curves=pd.DataFrame(curves),
        **logs(*(hole(name, *own) for name, own in holes.items())),
        **model,
    )


def stored(path):
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT kind, owner, level, depth_m, number, samples FROM zoning_histories"
        return sorted(database.execute(query))


def interrupted(study, output, stage, count, **options):
    """Stop once `count` pieces of a stage are done. Return the progress that was reported."""
    seen = []

    def stop(*progress):
        seen.append(progress)
        if progress[:2] == (stage, count):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        zoning.assess_study(study, output, progress=stop, **options)
    return seen


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds a.gpkg, from one thread and one interruption, and a copy of the unfinished work."""
    folder = tmp_path_factory.mktemp("评估")
    interrupted(recipe(folder), folder / "a.gpkg", "boreholes", 2, workers=1)
    assert not (folder / "a.gpkg").exists()
    shutil.copy(folder / "a.gpkg.unfinished", folder / "unfinished")
    zoning.assess_study(folder / "study.toml", folder / "a.gpkg", workers=1)
    return folder


@pytest.fixture(scope="module")
def study(folder):
    return zoning.open_study(folder / "a.gpkg")


def row(study, name, depth_m=0.0):
    return results.result_row(engine_of(study), name, LEVEL, depth_m)


def test_a_uniform_layer_gives_the_closed_form_of_its_stored_inputs(study):
    engine, periods_s = engine_of(study), np.geomspace(0.04, 6, 100)
    outcrops = results.bedrock_motions(engine, row(study, "uniform").bedrock_zone, LEVEL)
    assert len(outcrops) == 5
    vs, rock_vs = 200 * np.sqrt(1 + 2j * LINEAR_DAMPING), 800 * np.sqrt(1 + 0.02j)
    k = 2 * np.pi * np.fft.rfftfreq(8192, 0.005) / vs
    for depth_m in (0.0, 10.0):
        gain = np.cos(k * depth_m) / (np.cos(30 * k) + 1j * vs / rock_vs * np.sin(30 * k))
        waves = [np.fft.irfft(gain * np.fft.rfft(one.accel_g, 8192)) for one in outcrops]
        own = row(study, "uniform", depth_m)
        assert own.mean_pga_g == pytest.approx(np.abs(waves).max(axis=1).mean(), rel=0.001)
        sa_g = np.mean([oracles.spectrum(wave, 0.005, periods_s[::9]) for wave in waves], axis=0)
        assert results.computed_spectrum_g(engine, own)[::9] == pytest.approx(sa_g, rel=0.005)
        found = study.query(*HOLES["uniform"][0], depth_m=depth_m).control_levels[LEVEL]
        assert (found.pga_g, found.tg_s) == (own.fitted_pga_g, own.fitted_tg_s)
        assert found.pga_g >= own.mean_pga_g


def test_the_input_motions_match_the_hazard_and_3_m_of_cover_takes_it(study):
    thin, cliff = row(study, "thin"), row(study, "cliff")
    assert (thin.method, cliff.method) == ("bedrock", "response")
    hazard = study.hazard(*HOLES["thin"][0]).to_dict()["levels"][LEVEL]
    assert thin.fitted_pga_g == pytest.approx(hazard["pga_g"], rel=0.002)
    assert thin.fitted_tg_s == pytest.approx(np.ceil(hazard["tg_s"] / 0.05) * 0.05)
    periods_s = np.geomspace(0.04, 6, 15)
    own_g = oracles.formula_1(periods_s, hazard["pga_g"], hazard["tg_s"])
    for motion in results.point_motions(engine_of(study), thin):
        ratio = oracles.spectrum(motion.accel_g, 0.005, periods_s) / own_g
        assert 0.95 < ratio.min() < ratio.max() < 1.05 * 1.05  # the zone's 5%, then the fit's


def test_a_failed_borehole_and_each_doubt_reach_the_answers_and_the_check(study):
    assert set(study.layer("control_points")["id"]) == set(HOLES) - {"short"}
    assert "It ends at 60 m, before 500 m/s" in row(study, "short").message
    answer = study.query(*HOLES["short"][0], site_class="III")
    assert {"response_failed", "large_strain", "uneven_ground", "untested_soil"} <= set(
        codes(answer)
    )
    assert "no result at 10% in 50 years: short" in note(answer, "layer_note")
    failing = {
        each["code"]: [place["id"] for place in each["places"]]
        for each in study.check()["findings"]
        if not each["ok"]
    }
    assert failing["input_interface"] == failing["response_failed"] == ["short"]
    assert (failing["large_strain"], failing["even_ground"]) == (["mud"], ["thin", "cliff"])
    assert failing["soil_curves"] == ["007", "cliff", "short", "mud"]
    assert "input_motions" not in failing


def test_an_uninterrupted_run_on_three_threads_gives_the_same_bytes(folder, study, run, tmp_path):
    done = run("assess", folder / "study.toml", "-o", "b.gpkg", "--workers", 3)
    assert (done.status, done.out) == (0, "b.gpkg\n")
    assert "Boreholes: 5 of 5" in done.err
    assert "Borehole 'short' has no result at 10% in 50 years" in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["b.gpkg"]
    assert stored(tmp_path / "b.gpkg") == stored(folder / "a.gpkg")
    again = zoning.open_study(tmp_path / "b.gpkg")
    pd.testing.assert_frame_equal(again.layer("site_response"), study.layer("site_response"))


def test_resuming_reuses_only_work_whose_inputs_are_unchanged(folder, study, tmp_path):
    output, seen = shutil.copy(folder / "unfinished", tmp_path / "c.gpkg.unfinished"), []
    output = output.with_suffix("")
    assert interrupted(folder / "study.toml", output, "motions", 0, seed=1)[0][1] == 0

    stiffer = {**HOLES, "uniform": (at(0, 0), [(30, "线性黏土", 260), UNIFORM[1]])}
    changed = recipe(tmp_path, holes=stiffer)
    new = zoning.assess_study(changed, output, progress=lambda *each: seen.append(each))
    sets = study.layer("bedrock_motions")["bedrock_zone"].nunique()
    assert seen[:2] == [("motions", sets, sets), ("boreholes", 1, 5)]
    assert row(new, "uniform").fitted_tg_s < row(study, "uniform").fitted_tg_s
    assert row(new, "007").equals(row(study, "007"))
    assert len(stored(output)) == len(stored(folder / "a.gpkg"))


def test_a_failures_cause_is_stored_in_both_languages(study):
    failed = row(study, "short")
    assert failed["message"].startswith("It ends at 60 m")
    assert failed["message_zh"].startswith("终孔深度为 60 m")
    ((name, levels, cause),) = failures(study.layer("site_response"))
    assert (name, levels.zh, cause.zh) == ("short", "50 年超越概率 10%", failed["message_zh"])
    ((_, _, cause),) = failures(study.layer("site_response").drop(columns="message_zh"))
    assert cause.zh == failed["message"]


def test_a_query_reads_no_motions_and_loads_no_compiler(folder):
    script = (
        "import sys, zoning; zoning.open_study(sys.argv[1]).query(117.7, 39.0); "
        "print([name for name in ('numba', 'zoning.motion') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script, folder / "a.gpkg"], capture_output=True)
    assert done.stdout.strip() == b"[]", done.stderr


def test_a_sites_motions_are_scaled_by_the_ratio_and_ranked(study, tmp_path):
    own, place = row(study, "007"), at(2000, 100)
    found = zoning.write_motions(
        study, tmp_path, *place, level=LEVEL, period_s=0.3, site_class="II"
    )
    assert (found["control_point"], found["pga_g"]) == ("007", 0.5)  # the override
    tables = [pd.read_csv(tmp_path / each["file"]) for each in found["motions"]]
    peaks_g = [table.accel_g.abs().max() for table in tables]
    assert np.mean(peaks_g) == pytest.approx(own.mean_pga_g * 0.5 / own.fitted_pga_g)
    wanted_g = oracles.formula_1(np.array([0.3]), 0.5, found["tg_s"])
    misfits = [(oracles.spectrum(t.accel_g, 0.005, [0.3]) / wanted_g - 1).item() for t in tables]
    assert [each["misfit"] for each in found["motions"]] == pytest.approx(misfits, abs=0.003)
    assert np.diff(np.abs([each["misfit"] for each in found["motions"]])).min() >= 0
    vertical = pd.read_csv(tmp_path / found["motions"][0]["vertical_file"])
    assert vertical.accel_g.to_numpy() == pytest.approx(2 / 3 * tables[0].accel_g.to_numpy())


def test_where_the_maps_tg_governs_and_none_suits_it_says_what_to_do(folder, run):
    site = folder / "a.gpkg", *HOLES["thin"][0], "--site-class", "IV", "--period", 2
    found = json.loads(run("motions", *site, "--level", LEVEL, "--json", "-o", "out").out)
    notes = {each["code"]: each["message"] for each in found["notes"]}
    assert "0.75 s, comes from the zoning map" in notes["tg_not_matched"]
    assert f"PGA {found['pga_g']:.4f} g, Tg 0.75 s" in notes["none_suitable"]
    assert [each["suitable"] for each in found["motions"]] == [False] * 5
    refused = run("motions", *site, "--level", "50y2", "-o", "other")
    assert (refused.status, "own spectrum: PGA 0.1" in refused.err) == (2, True)


def test_the_reports_show_the_values_the_failure_and_the_override(study, tmp_path, monkeypatch):
    for name in ("_REGIONAL_MAPS", "_GROUND_MAPS", "_DESIGN_MAPS", "_GEOHAZARD_MAPS"):
        monkeypatch.setattr(f"zoning.render.report.study.{name}", ())  # they only take time
    monkeypatch.setattr("zoning.render.report.study._HAZARD_CHARTS", ["bedrock-spectra"])
    monkeypatch.setattr("zoning.render.report.exhibits._AT_EVERY_LEVEL", ())
    text, rows = read(zoning.write_report(study, tmp_path / "study.html", lang="zh"))
    own = row(study, "007")
    assert ["007", *(f"{degrees:.5f}" for degrees in at(2000, 0)), "490.3"] in rows
    fitted = f"{own.fitted_pga_g:.4f} g, {own.fitted_tg_s:.2f} s"
    assert ["007", "50 年超越概率 10%", "0", fitted, "0.5000 g, 1.20 s", "-"] in rows
    assert "剪应变超过 1%（50 年超越概率 10%）" in [each[-1] for each in rows if each[0] == "mud"]
    for said in (
        "short 未得到结果（50 年超越概率 10%）",
        "计算反应谱与标定谱",
        "分区图：50 年超越概率 10%",
    ):
        assert said in text
    assert ("并非一致概率谱" in text, "未绘制" in text) == (True, False)

    site = zoning.write_report(study, tmp_path / "site.html", *at(2000, 100), site_class="IV")
    text, rows = read(site)
    ratio, tg_s = f"{0.5 / own.fitted_pga_g:.3f}", f"{own.fitted_tg_s:.2f}"
    assert ["10% in 50 years", "007", ratio, tg_s, "1.20", "set by the team"] in rows
    assert "PGA 0.5000 g, Tg 1.2 s, magnitude" in text


def test_a_sites_option_is_refused_in_the_study_report(run):
    done = run("report", "tianjin", "--site-class", "IV", "-o", "study.docx")
    assert (done.status, "--site-class applies to a site" in done.err) == (2, True)


def test_results_are_inherited_only_while_their_inputs_hold(folder, tmp_path, caplog):
    base = f"base = {json.dumps((folder / 'a.gpkg').as_posix())}\n"
    kept = write_recipe(tmp_path / "kept", settings=base, zoning_map=one_zone(0.2))
    assert "control_points" in zoning.build_study(kept, tmp_path / "kept.gpkg").layers
    assert stored(tmp_path / "kept.gpkg") == stored(folder / "a.gpkg")
    stale = write_recipe(tmp_path / "stale", settings=base + OVERRIDE.replace("0.5", "0.6"))
    assert not {"control_points", "site_response"} & set(zoning.open_study(stale).layers)
    assert "Run `zoning assess` on it" in caplog.text


def test_motions_that_no_longer_give_the_result_are_refused(folder, tmp_path):
    copy = shutil.copy(folder / "a.gpkg", tmp_path)
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute("DELETE FROM zoning_histories WHERE kind = 'ground'")
        database.execute("UPDATE borehole_layers SET vs_mps = 300 WHERE vs_mps = 200")
    with pytest.raises(zoning.InputError, match="has changed since it was assessed"):
        zoning.write_motions(copy, tmp_path / "out", *at(0, 0), level=LEVEL)


@pytest.mark.parametrize(
    ("settings", "holes", "cause"),
    [
        (SETTINGS + "motions = 4", HOLES, "10.2.4a needs at least 5 motions"),
        (SETTINGS + "depth_m = [5]", HOLES, "Did you mean depths_m?"),
        (SETTINGS + OVERRIDE.replace("007", "7"), HOLES, "names the borehole '7'"),
        (SETTINGS + OVERRIDE.replace(LEVEL, "50y2"), HOLES, "which is not assessed"),
        (SETTINGS + OVERRIDE + OVERRIDE, HOLES, "overridden twice"),
        (SETTINGS, {"short": HOLES["short"]}, "Borehole 'short': It ends at 60 m"),
    ],
)
def test_assess_refuses_before_any_work(run, tmp_path, settings, holes, cause):
    done = run("assess", recipe(tmp_path / "in", settings, holes), "-o", "out.gpkg")
    assert (done.status, cause in done.err) == (2, True), done.err
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def test_assess_never_writes_over_its_study(folder, run):
    done = run("assess", folder / "a.gpkg", "-o", folder / "a.gpkg")
    assert (done.status, "is an input" in done.err) == (2, True)


def test_the_examples_shipped_points_follow_from_its_shipped_inputs(example):
    """Shake two logs with the shipped motions; measure and fit them with plain code."""
    engine, periods_s = engine_of(example), np.geomspace(0.04, 6, 100)
    points = example.layer("control_points").set_index(["id", "level"])
    for name, level in (("ZK03", "50y63"), ("ZK30", "50y2")):
        own = results.result_row(engine, name, level, 0.0)
        motions = results.point_motions(engine, own)
        sa_g = np.mean([oracles.spectrum(m.accel_g, 0.005, periods_s) for m in motions], axis=0)
        trials_s = np.arange(0.1, 3, 0.001)
        shapes = np.array([oracles.formula_1(periods_s, 1, tg_s) for tg_s in trials_s])
        fits = [np.linalg.lstsq(shape[:, None], sa_g)[:2] for shape in shapes]
        best = np.argmin([residual for _, residual in fits])
        pga_g = max(fits[best][0].item(), np.mean([m.pga_g for m in motions]))
        assert points.pga_g[name, level] == pytest.approx(pga_g, rel=0.003)
        assert -0.003 < points.tg_s[name, level] - trials_s[best] < 0.053
        hazard = example.hazard(*points.geometry[name, level].coords[0]).to_dict()["levels"][level]
        assert own.bedrock_pga_g == pytest.approx(hazard["pga_g"], rel=0.001)
        for motion in results.bedrock_motions(engine, own.bedrock_zone, level):
            assert 0.95 < motion.pga_g / hazard["pga_g"] < 1.05 * 1.05
