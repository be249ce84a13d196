import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

import zoning
from zoning.cli import options
from zoning.cli.log import print_messages_at_once
from zoning.cli.options import text_option

_STAGES = {"motions": "Sets of motions", "boreholes": "Boreholes"}
_LINES_A_STAGE = 10


def run(
    study: options.StudyName,
    output: Annotated[Path, options.output_option("NEW.gpkg", "The study with its results.")],
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Picks the phases.")] = 0,
    workers: Annotated[
        int | None, text_option("--workers", "N", "Threads; by default, one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, text_option("--scheduler", "ADDRESS", "Shake the boreholes on a Dask cluster.")
    ] = None,
) -> None:
    """From sources and boreholes to control points and time histories (Tianjin 9.4 to 10.4).

    If it is interrupted, the same command goes on from where it stopped.

    Example: zoning assess example -o assessed.gpkg
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TaskID

    console, tasks = Console(stderr=True), dict[str, TaskID]()
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:

        def show(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                print_messages_at_once(logging.INFO)
                tasks[stage] = bar.add_task(_STAGES[stage], total=total)
            bar.update(tasks[stage], completed=done)
            is_due = done == total or done % max(total // _LINES_A_STAGE, 1) == 0
            if is_due and not console.is_terminal:
                print(f"{_STAGES[stage]}: {done} of {total}", file=sys.stderr, flush=True)

        zoning.assess_study(
            study, output, seed=seed, workers=workers, scheduler=scheduler, progress=show
        )
    print(output)
