from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import language, options, records
from zoning.cli.help import CommandHelp
from zoning.cli.options import text_option
from zoning.i18n import Text

HELP = CommandHelp(
    Text(
        "Make motions that match a target spectrum (Tianjin 10.2.4).",
        "按目标谱人工合成地震动时程（天津规范 10.2.4）。",
    ),
    ("zoning synthesize --pga 0.2 --tg 0.45 --magnitude 7 --distance 40 -o motions",),
)


def run(
    output: Annotated[
        Path,
        options.output_option(
            "DIR", Text("A folder for the motions and a plot.", "存放时程和图件的文件夹。")
        ),
    ],
    pga: Annotated[
        float | None,
        text_option("--pga", "G", Text("The target's PGA, in g.", "目标谱的峰值加速度（g）。")),
    ] = None,
    tg: Annotated[
        float | None,
        text_option("--tg", "S", Text("Tg of formula (1).", "目标谱的特征周期（s）。")),
    ] = None,
    beta_max: Annotated[
        float | None,
        text_option(
            "--beta-max",
            "B",
            Text("The plateau over the PGA; 2.5 by default.", "放大系数最大值 βmax，默认为 2.5。"),
        ),
    ] = None,
    gamma: Annotated[
        float | None,
        text_option(
            "--gamma",
            "X",
            Text("The decay's exponent; 0.9 by default.", "下降段的衰减指数 γ，默认为 0.9。"),
        ),
    ] = None,
    t1: Annotated[
        float | None,
        text_option(
            "--t1",
            "S",
            Text("Where the plateau starts; 0.1 by default.", "平台段起始周期（s），默认为 0.1。"),
        ),
    ] = None,
    target: Annotated[
        Path | None,
        text_option(
            "--target",
            "FILE",
            Text(
                "A table of period_s and sa_g or sa_gal.",
                "目标谱表格：周期（s）和谱加速度（g 或 gal）。",
            ),
        ),
    ] = None,
    count: Annotated[
        int | None,
        options.text_option(
            "--count -n", "N", Text("How many; 5 by default.", "时程条数，默认为 5。")
        ),
    ] = None,
    seed: Annotated[
        int | None,
        text_option(
            "--seed", "N", Text("Picks the phases; 0 by default.", "随机相位的种子，默认为 0。")
        ),
    ] = None,
    magnitude: Annotated[
        float | None,
        text_option(
            "--magnitude",
            "M",
            Text("The controlling earthquake's magnitude.", "控制地震的等效震级。"),
        ),
    ] = None,
    distance: Annotated[
        float | None,
        text_option("--distance", "KM", Text("Its distance.", "控制地震的等效震中距（km）。")),
    ] = None,
    envelope: Annotated[
        tuple[float, float, float] | None,
        text_option(
            "--envelope",
            "RISE HOLD DECAY",
            Text(
                "The length of each part, in seconds.",
                "强度包络上升段、平稳段、衰减段的时长（s）。",
            ),
        ),
    ] = None,
    record: Annotated[
        list[Path] | None,
        text_option(
            "--record",
            "FILE",
            Text(
                "Start from this record, not random phases. Repeatable.",
                "以此强震动记录代替随机相位作为初始时程。可多次给出。",
            ),
        ),
    ] = None,
    unit: records.Unit = None,
    dt: records.TimeStep = None,
    as_json: options.AsJson = False,
    lang: options.Language = None,
) -> None:
    from zoning.render.motions.text import synthesis_text

    lang = language.current()
    summary = zoning.synthesize_motions(
        output,
        pga_g=pga,
        tg_s=tg,
        beta_max=beta_max,
        gamma=gamma,
        t1_s=t1,
        target=target,
        count=count,
        seed=seed,
        magnitude=magnitude,
        distance_km=distance,
        envelope_s=envelope,
        records=record or (),
        unit=unit,
        time_step_s=dt,
        lang=lang,
    )
    if as_json:
        options.print_json(summary)
    else:
        print(synthesis_text(summary, lang))
