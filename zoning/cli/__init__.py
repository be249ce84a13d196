"""The `zoning` command: parse, call the library, print.

Commands import the library inside their functions, so that `--help` stays quick.
"""

from collections.abc import Sequence
from typing import Annotated

import typer

from zoning._version import __version__
from zoning.cli import (
    assess,
    batch,
    build,
    check,
    demo,
    export,
    hazard,
    info,
    init,
    motions,
    plot,
    query,
    report,
    response,
    serve,
    synthesize,
    vs30,
)
from zoning.cli import map as map_
from zoning.cli.log import held_messages
from zoning.errors import ZoningError

REFUSED = 2

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (
    demo,
    init,
    build,
    info,
    check,
    query,
    batch,
    hazard,
    vs30,
    map_,
    plot,
    export,
    serve,
    report,
    synthesize,
    response,
    assess,
    motions,
):
    app.command(module.__name__.rpartition(".")[2])(module.run)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"seismic-zoning {__version__}")
        raise typer.Exit


@app.callback()
def _zoning(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Seismic zoning and design ground motion for sites in China. 地震区划与场地设计地震动参数。

    Start with: zoning demo
    """


def main(arguments: Sequence[str] | None = None) -> None:
    with held_messages() as messages:
        try:
            app(arguments, prog_name="zoning")
        except ZoningError as error:
            messages.lines = {f"error: {error}": None}
            raise SystemExit(REFUSED) from None
