"""The whole chain, from a study's sources and boreholes to a new study with control points."""

import logging
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from zoning.analysis.assess.checkpoint import (
    Checkpoint,
    JobResult,
    ResultRow,
    fingerprint,
    open_checkpoint,
)
from zoning.analysis.assess.jobs import assess_hole, failed, make_set
from zoning.analysis.assess.outcome import assessed
from zoning.analysis.assess.plan import AssessmentPlan, Hole, make_plan
from zoning.errors import InputError
from zoning.io.files.gdal_guard import require_literal
from zoning.motion.history import Motion
from zoning.rules.engine import Engine
from zoning.study import store
from zoning.workers import ordered_map

_log = logging.getLogger(__name__)

Progress = Callable[[str, int, int], None]
UNFINISHED_SUFFIX = ".unfinished"


def assess(
    engine: Engine,
    output: Path,
    seed: int,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> None:
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    # Refuse now what would otherwise be refused after the work.
    store.require_writable(engine.data, require_literal(output))
    list(ordered_map(make_set, [], shared=seed, workers=workers, scheduler=scheduler))
    if "control_points" not in engine.rule.layers:
        raise InputError(
            f'The {engine.rule.name} rules use no control points. Set rules = "tianjin".'
        )
    plan = make_plan(engine)
    if "control_points" in engine.data.layers:
        _log.info("%s: the new control points replace the study's own.", output.name)

    unfinished = output.with_name(output.name + UNFINISHED_SUFFIX)
    with open_checkpoint(unfinished) as checkpoint:
        work = _Work(checkpoint, progress or (lambda stage, done, total: None), workers)
        responses, motions = work.do(plan, seed, scheduler)
    store.write(assessed(engine.data, responses, motions, unfinished, plan.hazard, seed), output)
    unfinished.unlink()


class _Work:
    def __init__(self, checkpoint: Checkpoint, progress: Progress, workers: int | None) -> None:
        self._checkpoint, self._progress, self._workers = checkpoint, progress, workers

    def do(
        self, plan: AssessmentPlan, seed: int, scheduler: str | None
    ) -> tuple[list[ResultRow], list[ResultRow]]:
        """Return the rows of site_response and of bedrock_motions."""
        checkpoint = self._checkpoint
        # Always here, never on the cluster: a seed may give other motions on another processor.
        sets = {fingerprint(seed, job): job for job in plan.sets}
        self._finish("motions", make_set, sets, seed, None)
        outcrops = {
            (job.zone, job.level): [
                Motion.of(row.values_g, row.time_step_s) for row in checkpoint.histories(key)
            ]
            for key, job in sets.items()
        }
        shaking = {
            zone: fingerprint([own for (at, _), own in outcrops.items() if at == zone])
            for zone in {job.zone for job in plan.sets}
        }
        keys = {
            hole: fingerprint(hole.job, shaking[hole.job.zone]) for hole in plan.holes if hole.job
        }
        jobs = {key: hole.job for hole, key in keys.items()}
        self._finish("boreholes", assess_hole, jobs, outcrops, scheduler)
        checkpoint.keep_only([*sets, *jobs])
        responses = [
            _whole_row(hole, row)
            for hole in plan.holes
            for row in (
                checkpoint.records(keys[hole])
                if hole.job
                else failed(plan.levels, plan.depths_m, hole.refusal)
            )
        ]
        return responses, [row for key in sets for row in checkpoint.records(key)]

    def _finish(
        self,
        stage: str,
        function: Callable[[Any, Any], JobResult],
        jobs: dict[str, Any],
        shared: object,
        scheduler: str | None,
    ) -> None:
        finished = self._checkpoint.keys()
        left = {key: job for key, job in jobs.items() if key not in finished}
        kept = len(jobs) - len(left)
        if kept:
            _log.info("Resumed: %s of %s pieces of the %s were done.", kept, len(jobs), stage)
        self._progress(stage, kept, len(jobs))
        results: Any = ordered_map(
            function, left.values(), shared=shared, workers=self._workers, scheduler=scheduler
        )
        with closing(results):
            for done, (key, result) in enumerate(zip(left, results, strict=True), kept + 1):
                self._checkpoint.add(key, result)
                self._progress(stage, done, len(jobs))


def _whole_row(hole: Hole, row: ResultRow) -> ResultRow:
    flags = [*hole.about["flags"], *row["flags"]]
    return {**hole.about, **row, "bedrock_pga_g": hole.bedrock_pga_g[row["level"]], "flags": flags}
