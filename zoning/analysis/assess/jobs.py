"""The two kinds of work in an assessment. Each depends on its arguments alone, so runs anywhere."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from zoning.analysis.assess.checkpoint import JobResult, ResultRow
from zoning.errors import ZoningError
from zoning.i18n import Text
from zoning.levels import level_words, split_level
from zoning.messages import Message, Words, as_message, option
from zoning.motion.column import Column
from zoning.motion.envelope import Envelope
from zoning.motion.fit import fit_formula, mean_spectrum
from zoning.motion.history import Motion
from zoning.motion.response import site_response
from zoning.motion.spectra import PERIODS_S
from zoning.motion.synthesis import SynthesisError, synthesize
from zoning.motion.target import Target
from zoning.standards.tianjin import SpectrumShape
from zoning.study.histories import HistoryKind, HistoryRow, packed
from zoning.study.layers.assessment import MESSAGE_ZH
from zoning.study.response_flags import ResponseFlag

# The outcrop motions, by bedrock zone and level.
Outcrops = Mapping[tuple[int, str], Sequence[Motion]]


@dataclass(frozen=True, eq=False)
class SetJob:
    zone: int
    level: str
    target: Target
    magnitude: float
    distance_km: float
    envelope: Envelope
    count: int


@dataclass(frozen=True, eq=False)
class HoleJob:
    borehole: str
    zone: int
    column: Column | None  # None under thin cover
    bedrock: dict[str, Target]  # the borehole's own, by level
    depths_m: tuple[float, ...]  # from the surface down
    shape: SpectrumShape
    max_shortfall: float


def make_set(seed: int, job: SetJob) -> JobResult:
    """Synthesise one zone's motions at one level (Tianjin 10.2)."""
    years, percent = split_level(job.level)
    stream = [seed, job.zone, years, round(percent * 1e6)]
    try:
        made = synthesize(job.target, job.envelope, count=job.count, seed=stream)
    except SynthesisError as error:
        raise SynthesisError(
            Message(
                "Bedrock zone {zone}, {level}: {cause} Another {seed} may also do.",
                "基岩地震动分区 {zone}，{level}：{cause}也可换一个 {seed} 再试。",
                zone=job.zone,
                level=level_words(job.level),
                cause=error.message,
                seed=option("--seed"),
            )
        ) from None
    about = {"level": job.level, "bedrock_zone": job.zone}
    earthquake = {"magnitude": job.magnitude, "distance_km": job.distance_km}
    records = [
        {**about, "number": number, **earthquake, **asdict(one.merit), "source": one.source}
        for number, one in enumerate(made, 1)
    ]
    return JobResult(
        records, _rows(HistoryKind.BEDROCK, str(job.zone), job.level, 0, [m.motion for m in made])
    )


def assess_hole(outcrops: Outcrops, job: HoleJob) -> JobResult:
    """Shake one borehole at every level (10.3.3), and fit formula (1) at each depth (10.4.5)."""
    whole = JobResult([], [])
    for level in job.bedrock:
        try:
            piece = _at_level(job, level, outcrops[job.zone, level])
        except ZoningError as error:
            piece = JobResult(failed([level], job.depths_m, error.message), [])
        except (ArithmeticError, ValueError) as error:
            cause = Text(str(error), "数值计算出错。请核对该钻孔的分层和土动力非线性曲线。")
            piece = JobResult(failed([level], job.depths_m, cause), [])
        whole.records.extend(piece.records)
        whole.histories.extend(piece.histories)
    return whole


def failed(levels: Sequence[str], depths_m: Sequence[float], cause: Words) -> list[ResultRow]:
    outcome: ResultRow = {"method": "failed", "flags": [ResponseFlag.RESPONSE_FAILED]}
    outcome["message"], outcome[MESSAGE_ZH] = as_message(cause).text()
    return [{"level": level, "depth_m": m, **outcome} for level in levels for m in depths_m]


def _at_level(job: HoleJob, level: str, outcrops: Sequence[Motion]) -> JobResult:
    piece = JobResult([], [])
    if job.column is None:
        spectra = [job.bedrock[level]] * len(job.depths_m)
        common: ResultRow = {"method": "bedrock", "flags": []}
    else:
        runs = [site_response(job.column, one, depths_m=job.depths_m[1:]) for one in outcrops]
        by_depth = list(zip(*((run.surface, *run.at_depths) for run in runs), strict=True))
        for depth_m, motions in zip(job.depths_m, by_depth, strict=True):
            piece.histories.extend(_rows(HistoryKind.GROUND, job.borehole, level, depth_m, motions))
        spectra = [mean_spectrum(motions) for motions in by_depth]
        doubts = {
            ResponseFlag.NOT_CONVERGED: not all(run.converged for run in runs),
            ResponseFlag.LARGE_STRAIN: any(run.has_large_strain for run in runs),
        }
        common = {
            "method": "response",
            "flags": [flag for flag, applies in doubts.items() if applies],
            "peak_strain": max(float(run.peak_strain.max()) for run in runs),
            "curves": "; ".join(job.column.curve_sources),
        }
    for depth_m, spectrum in zip(job.depths_m, spectra, strict=True):
        fit = fit_formula(spectrum, job.shape, job.max_shortfall)
        piece.records.append(
            {
                "level": level,
                "depth_m": depth_m,
                "mean_pga_g": spectrum.pga_g,
                "fitted_pga_g": fit.pga_g,
                "fitted_tg_s": fit.tg_s,
                "unrounded_tg_s": fit.unrounded_tg_s,
                "shortfall": fit.shortfall,
                "shortfall_period_s": fit.shortfall_period_s,
                **common,
            }
        )
        samples = packed(spectrum.at(PERIODS_S))
        piece.histories.append(
            HistoryRow(HistoryKind.SPECTRUM, job.borehole, level, depth_m, 1, 0.0, samples)
        )
    return piece


def _rows(
    kind: HistoryKind, owner: str, level: str, depth_m: float, motions: Sequence[Motion]
) -> list[HistoryRow]:
    return [
        HistoryRow(kind, owner, level, depth_m, number, motion.time_step_s, packed(motion.accel_g))
        for number, motion in enumerate(motions, 1)
    ]
