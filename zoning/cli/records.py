"""The options that describe a record, which `synthesize` and `response` share."""

from typing import Annotated

from zoning.cli.options import text_option
from zoning.i18n import Text

Unit = Annotated[
    str | None,
    text_option(
        "--unit",
        "U",
        Text(
            "The record's unit, if it does not say: g, gal, m/s2.",
            "记录未注明单位时给出：g、gal 或 m/s2。",
        ),
    ),
]
TimeStep = Annotated[
    float | None,
    text_option(
        "--dt",
        "S",
        Text("The record's time step, if it does not say.", "记录未注明时间步长时给出（s）。"),
    ),
]
