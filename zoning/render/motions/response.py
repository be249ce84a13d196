"""One profile's response to one motion, from files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from zoning.analysis.assess.soils import SoilCurves
from zoning.analysis.motions.files import read_curves, read_motion, read_profile
from zoning.api import PathLike
from zoning.errors import InputError, require_language
from zoning.i18n import Text
from zoning.motion.column import Column, HalfSpace
from zoning.motion.history import Motion, require_known
from zoning.motion.response import DEFAULTS, Modulus, Response, ResponseSettings
from zoning.motion.response import site_response as shake
from zoning.motion.spectra import PERIODS_S, response_spectrum
from zoning.notes.sentences import Note, note_json
from zoning.render.motions.text import response_text
from zoning.standards import tianjin
from zoning.units import DEPTH_M, PGA_G, Range

_PGA_G = Range("The outcrop's PGA", 0.001, PGA_G.high, "g")
_LAYER_COLUMNS = ("mid_depth_m", "peak_strain", "modulus_ratio", "damping")
_NOTES = {
    "not_converged": Text(
        "The iteration did not converge, so the result is unreliable.", "迭代未收敛，结果不可靠。"
    ),
    "large_strain": Text(
        "Strain passes 1%, where the equivalent-linear method no longer describes the soil.",
        "剪应变超过 1%，等效线性化方法已不能反映土的性状。",
    ),
    "soft_half_space": Text(
        "The last row, taken as the half-space, has {vs_mps:g} m/s. Under 500 m/s, Tianjin 10.1.2 "
        "allows only drilled bedrock, or an interface in a hole deeper than 100 m.",
        "末行按半空间处理，其波速为 {vs_mps:g} m/s。小于 500 m/s 时，天津规范 10.1.2 仅允许钻探"
        "确定的基岩面或孔深超过 100 m 时的界面。",
    ),
    "untested_soil": Text(
        "No tested curves (Tianjin 7.3.3) for {soils}: Darendeli 2001 stands in.",
        "{soils} 没有试验曲线（天津规范 7.3.3），以 Darendeli（2001）模型代替。",
    ),
    "water_depth_assumed": Text(
        "Those curves depend on the water table, here taken at the surface. Give --water-depth.",
        "该模型与地下水位有关，现假定水位在地表。请给定 --water-depth。",
    ),
}


def site_response(
    profile: PathLike,
    motion: PathLike,
    output: PathLike | None = None,
    *,
    curves: PathLike | None = None,
    pga_g: float | None = None,
    unit: str | None = None,
    time_step_s: float | None = None,
    water_depth_m: float | None = None,
    depths_m: Sequence[float] = (),
    periods_s: Sequence[float] = (),
    modulus: str = DEFAULTS.modulus,
    strain_ratio: float = DEFAULTS.strain_ratio,
    split: bool = True,
    lang: str = "en",
) -> dict[str, Any]:
    """Shake a profile with a bedrock outcrop motion. Return what `zoning response --json` prints.

    The folder `output` gets the motions, the strains and a plot.
    """
    lang, settings = (
        require_language(lang),
        ResponseSettings(cast(Modulus, modulus.lower()), strain_ratio),
    )
    rows, outcrop = read_profile(Path(profile)), read_motion(Path(motion), unit, time_step_s)
    if pga_g is not None:
        outcrop = outcrop.scaled(float(require_known(_PGA_G, pga_g)) / outcrop.pga_g)
    soils = SoilCurves(None if curves is None else read_curves(Path(curves)))
    layers, base = rows[:-1], rows.iloc[-1]
    water_m = float(require_known(DEPTH_M, water_depth_m or 0.0))
    try:
        column = Column.of(
            layers["thickness_m"],
            layers["vs_mps"],
            layers["density_t_m3"],
            [soils.of(soil) for soil in layers["soil"]],
            HalfSpace(float(base["vs_mps"]), float(base["density_t_m3"])),
            water_depth_m=water_m,
            split=split,
        )
    except InputError as error:
        raise InputError(f"{Path(profile).name}: {error}") from None
    response = shake(column, outcrop, depths_m=sorted(set(depths_m)), settings=settings)

    untested = soils.untested(layers["soil"])
    applies = {
        "not_converged": not response.converged,
        "large_strain": response.has_large_strain,
        "soft_half_space": base["vs_mps"] < tianjin.END_VS_MPS,
        "untested_soil": bool(untested),
        "water_depth_assumed": bool(untested) and water_depth_m is None,
    }
    values = {"vs_mps": base["vs_mps"], "soils": ", ".join(untested)}
    notes = [Note(code, *_NOTES[code].fill(**values)) for code in applies if applies[code]]
    summary = _summary(outcrop, response, list(periods_s) or PERIODS_S.tolist(), notes)
    if output is not None:
        inputs = [Path(each) for each in (profile, motion, curves) if each is not None]
        _write(Path(output), outcrop, response, summary, inputs, lang)
    return summary


def _summary(
    outcrop: Motion, response: Response, periods_s: list[float], notes: list[Note]
) -> dict[str, Any]:
    def peaks(motion: Motion) -> dict[str, Any]:
        return {"pga_g": motion.pga_g, "sa_g": response_spectrum(motion, periods_s).tolist()}

    layers = np.transpose([getattr(response, name) for name in _LAYER_COLUMNS]).tolist()
    return {
        **peaks(response.surface),
        "periods_s": [float(each) for each in periods_s],
        "input_pga_g": outcrop.pga_g,
        "depths": [
            {"depth_m": depth_m, **peaks(motion)}
            for depth_m, motion in zip(response.depths_m.tolist(), response.at_depths, strict=True)
        ],
        "layers": [dict(zip(_LAYER_COLUMNS, layer, strict=True)) for layer in layers],
        "curves": list(response.curve_sources),
        "iterations": response.iterations,
        "converged": response.converged,
        "notes": [note_json(note) for note in notes],
    }


def _write(
    folder: Path,
    outcrop: Motion,
    response: Response,
    summary: dict[str, Any],
    inputs: list[Path],
    lang: str,
) -> None:
    from zoning.render.motions.folder import write_folder
    from zoning.render.motions.plots import response_png

    names = [f"depth_{depth_m:g}m.csv" for depth_m in response.depths_m]
    motions = {"surface.csv": response.surface, **dict(zip(names, response.at_depths, strict=True))}
    tables = {
        "layers.csv": pd.DataFrame(summary["layers"]),
        "spectrum.csv": pd.DataFrame({"period_s": summary["periods_s"], "sa_g": summary["sa_g"]}),
    }
    text, png = response_text(summary, lang), response_png(outcrop, response, lang)
    write_folder(folder, motions, summary, text, png, inputs, tables)
