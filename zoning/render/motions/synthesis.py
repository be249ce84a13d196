"""Synthesise a set of motions into a folder."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from zoning.analysis.motions.files import read_motion, read_target
from zoning.api import PathLike
from zoning.errors import InputError, require_language
from zoning.i18n import Text
from zoning.motion.envelope import Envelope
from zoning.motion.spectra import PERIODS_S
from zoning.motion.synthesis import match_records, synthesize
from zoning.motion.target import Target
from zoning.notes.sentences import Note, note_json
from zoning.render.motions.folder import write_folder
from zoning.render.motions.plots import set_png
from zoning.render.motions.text import synthesis_text
from zoning.standards.tianjin import MAX_SPECTRUM_MISFIT, MIN_MOTIONS

_USUAL_EARTHQUAKE = (6.5, 30.0)  # ours
_NOTES = {
    "envelope_assumed": Text(
        "The envelope is that of M {magnitude:g} at {distance_km:g} km, by assumption. Tianjin "
        "10.2.3b needs the controlling earthquake's: give --magnitude and --distance, or "
        "--envelope.",
        "强度包络按 M {magnitude:g}、距离 {distance_km:g} km 假定。天津规范 10.2.3 b) 要求"
        "按控制地震确定：请给定 --magnitude 和 --distance，或 --envelope。",
    ),
    "too_few_motions": Text(
        "Tianjin 10.2.4a needs at least five motions for a target.",
        "天津规范 10.2.4 a) 要求每条目标谱不少于 5 组时程。",
    ),
}


def synthesize_motions(
    output: PathLike,
    *,
    pga_g: float | None = None,
    tg_s: float | None = None,
    target: PathLike | None = None,
    count: int | None = None,
    seed: int | None = None,
    magnitude: float | None = None,
    distance_km: float | None = None,
    envelope_s: tuple[float, float, float] | None = None,
    records: Sequence[PathLike] = (),
    unit: str | None = None,
    time_step_s: float | None = None,
    lang: str = "en",
) -> dict[str, Any]:
    """Write motions that match formula (1) or the table `target`. Return their summary.json.

    They start from `count` sets of random phases, five by default, or one from each of `records`.
    `envelope_s` is the length of the rise, the hold and the decay.
    """
    lang, paths = require_language(lang), [Path(each) for each in records]
    wanted, codes, envelope = _target(pga_g, tg_s, target), [], None
    if paths:
        if any(each is not None for each in (count, seed, magnitude, distance_km, envelope_s)):
            raise InputError(
                "Each record gives one motion, with its own phases and envelope. "
                "Leave out -n, --seed, --magnitude, --distance and --envelope."
            )
        if len({path.name for path in paths}) < len(paths):
            raise InputError("Two records have the same name. Give each once, or rename one.")
        made = match_records(wanted, {p.name: read_motion(p, unit, time_step_s) for p in paths})
    else:
        if unit is not None or time_step_s is not None:
            raise InputError("--unit and --dt describe a --record. Leave them out.")
        if (magnitude, distance_km, envelope_s) == (None, None, None):
            (magnitude, distance_km), codes = _USUAL_EARTHQUAKE, ["envelope_assumed"]
        envelope, seed = _envelope(magnitude, distance_km, envelope_s), seed or 0
        made = synthesize(
            wanted, envelope, count=MIN_MOTIONS if count is None else count, seed=seed
        )
    codes += ["too_few_motions"] * (len(made) < MIN_MOTIONS)
    notes = [Note(k, *_NOTES[k].fill(magnitude=magnitude, distance_km=distance_km)) for k in codes]
    files = {f"motion_{n:0{len(str(len(made)))}}.csv": one for n, one in enumerate(made, 1)}
    summary = {
        "target": {
            "pga_g": wanted.pga_g,
            "tg_s": tg_s,
            "periods_s": PERIODS_S.tolist(),
            "sa_g": wanted.at(PERIODS_S).tolist(),
        },
        "seed": seed,
        "envelope": envelope and asdict(envelope),
        "motions": [
            {"file": name, "source": one.source, **asdict(one.merit)} for name, one in files.items()
        ],
        "notes": [note_json(note) for note in notes],
    }
    motions = {name: one.motion for name, one in files.items()}
    png = set_png(motions, wanted, lang, allowed=MAX_SPECTRUM_MISFIT)
    inputs = [*paths, *([Path(target)] if target else [])]
    write_folder(Path(output), motions, summary, synthesis_text(summary, lang), png, inputs)
    return summary


def _target(pga_g: float | None, tg_s: float | None, table: PathLike | None) -> Target:
    if table is not None and tg_s is None:
        return read_target(Path(table), pga_g)
    if table is not None or pga_g is None or tg_s is None:
        raise InputError("Give one target: --pga and --tg, or a table with --target.")
    return Target.from_formula(pga_g, tg_s)


def _envelope(
    magnitude: float | None, distance_km: float | None, times_s: tuple[float, float, float] | None
) -> Envelope:
    if times_s is not None and magnitude is None and distance_km is None:
        return Envelope(*times_s)
    if times_s is not None or magnitude is None or distance_km is None:
        raise InputError("Give one envelope: --magnitude and --distance, or --envelope.")
    return Envelope.for_earthquake(magnitude, distance_km)
