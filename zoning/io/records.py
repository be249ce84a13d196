"""Strong-motion records (强震动记录): PEER AT2 files, and plain columns of text."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zoning.errors import InputError, refuse_all
from zoning.i18n import Text
from zoning.io.files.text import read_text
from zoning.io.wording import refusal
from zoning.messages import (
    LINE,
    Message,
    RowMessage,
    Words,
    choices_hint,
    listed,
    option,
    place_in,
    shown,
)
from zoning.units import GAL_PER_G, PGA_G, FloatArray, Range

G_PER_UNIT = {
    "g": 1.0,
    "gal": 1 / GAL_PER_G,
    "cm/s2": 1 / GAL_PER_G,
    "m/s2": 100 / GAL_PER_G,
    "mm/s2": 0.1 / GAL_PER_G,
}
# Any record in g that is read as gal falls below this.
_PEAK_G = Range(Text("the peak", "峰值"), 0.002, PGA_G.high, "g")
_TIME_STEP_S = Range(Text("the time step", "时间步长"), 0.0005, 0.05, "s")

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?"
# Fortran leaves no space before a minus sign when a number fills its field.
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+|(?<=\d)(?=-[\d.])")
_PER_S2 = r"(?:/s(?:ec)?(?:\^?2|\*\*2|/s(?:ec)?)|[_p]s2|[·. ]s\^?[-−]2)"
_UNIT = rf"(g|gal|伽|[cm]?m{_PER_S2})"
# Only a unit that stands alone counts: not the g of 0.01 g, of g/10 or of a peak's value.
_STATED_UNIT = re.compile(
    rf"(?:[(\[【_/]|units?(?: of)?|单位[为是]?|\bin)[\s:=]*{_UNIT}"
    r"(?=\s*(?:$|[)\]】,;\"。])|\s+[^\s\d/*×^])"
)
_STEP = re.compile(
    rf"(?:\bdt|time step|时间间隔|采样间隔|步长)\s*(?:\(s\))?[\s:=\",]+({_NUMBER})\s*(ms|毫秒)?"
)
_COUNT = re.compile(r"(?:\bnpts|no\. of points|点数)[\s:=\",]+(\d+)")
_OLD_AT2 = re.compile(rf"\s*(\d+)[\s,]+({_NUMBER})\s+npts\s*,\s*dt")
_MILLISECONDS = re.compile(r"[(\[_/](?:ms|毫秒)(?![\w^/-])")
_ACCELERATION = re.compile(r"acc|加速度")
_OTHER_QUANTITY = re.compile(r"\b(?:vel|disp)|(?<!加)速度|位移")


@dataclass(frozen=True, eq=False)
class Record:
    accel_g: FloatArray
    time_step_s: float


@dataclass(frozen=True)
class _Line:
    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        return [cell.strip('"') for cell in _SEPARATOR.split(self.text.rstrip(",; \t"))]

    @property
    def is_numbers(self) -> bool:
        return all(re.fullmatch(_NUMBER, cell) for cell in self.cells)

    @property
    def is_data(self) -> bool:
        """A damaged first row must not pass for a header."""
        is_number = [bool(re.fullmatch(_NUMBER, cell)) for cell in self.cells]
        is_worded = re.search(r"[^\W\d]{2}", re.sub("nan|inf|null", "", self.text))
        return (any(is_number) and not is_worded) or self.text in ("nan", "inf")


def read_record(
    path: Path,
    *,
    unit: str | None = None,
    time_step_s: float | None = None,
    encoding: str | None = None,
) -> Record:
    """Read one component of acceleration. Give the unit or time step that the file does not."""
    text = unicodedata.normalize("NFKC", read_text(path, encoding)).lower()
    lines = [_Line(n, line.strip()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    first = next((i for i, line in enumerate(lines) if line.is_data), len(lines))
    header, body = lines[:first], [line for line in lines[first:] if not line.text.startswith("#")]
    name = path.name
    _require_acceleration(name, header)
    rows = _numbers(name, body)
    if sum(map(len, rows)) < 2 or (len(rows) < 2 and len(rows[0]) == 2):
        raise refusal(
            name,
            Text(
                "has too few samples. Is it an AT2 file or columns of numbers?",
                "采样点过少。请确认文件是 AT2 格式或成列的数值。",
            ),
        )

    count, steps = _stated_sampling(header)
    width = len(rows[0])
    if width > 2 and (count is None or count[1] == len(rows)):
        cause = Message(
            "has {width} columns. Keep only the time and one component of acceleration.",
            "有 {width} 列。请只保留时间和一个分量的加速度。",
            width=width,
        )
        raise refusal(place_in(name, LINE, body[0].number), cause)
    if width <= 2:
        _require_width(name, body, rows)
    if width == 1 and len(rows) > 10 and len(rows) - rows[0][0] in (1, 2):
        cause = Message(
            "{value:g} looks like the number of samples. "
            "Write such a header as NPTS=..., DT=..., or remove it.",
            "{value:g} 像是采样点数。请将此类文件头写成 NPTS=..., DT=... 的形式，或将其删去。",
            value=rows[0][0],
        )
        raise refusal(place_in(name, LINE, body[0].number), cause)
    if width == 2:
        steps.append((body[1].number, _even_step_s(name, header, body, [row[0] for row in rows])))
        rows = [row[1:] for row in rows]
    values = np.array([value for row in rows for value in row])
    line_of = np.repeat([line.number for line in body], [len(row) for row in rows])
    if count is not None:
        values = _counted(name, values, *count)

    unit = _unit(name, header, unit)
    accel_g = values * G_PER_UNIT[unit]
    peak = np.abs(accel_g).argmax()
    if _PEAK_G.excludes(np.abs(accel_g[peak])):
        cause = Message(
            "read in {unit}, {complaint}",
            "按单位 {unit} 读取时，{complaint}",
            unit=unit,
            complaint=_PEAK_G.complaint(abs(accel_g[peak])),
        )
        raise refusal(place_in(name, LINE, line_of[peak]), cause)
    accel_g.flags.writeable = False
    return Record(accel_g, _time_step_s(name, steps, time_step_s))


def _require_acceleration(name: str, header: list[_Line]) -> None:
    for line in header:
        names_quantity = line is header[-1] or re.search("time (?:series|history)", line.text)
        is_other = _OTHER_QUANTITY.search(line.text) and not _ACCELERATION.search(line.text)
        if names_quantity and is_other:
            cause = Text(
                "this is velocity or displacement. Use the record of acceleration.",
                "这是速度或位移记录。请改用加速度记录。",
            )
            raise refusal(place_in(name, LINE, line.number), cause)


def _numbers(name: str, body: list[_Line]) -> list[list[float]]:
    cause = Text(
        "{text} is not a row of numbers. Correct it, or keep only one record in the file.",
        "{text}不是一行数值。请更正，或在文件中只保留一条记录。",
    )
    refuse_all(
        [
            RowMessage(name, LINE, line.number, Message(*cause, text=shown(line.text)))
            for line in body
            if not line.is_numbers
        ]
    )
    return [[float(cell.replace("d", "e")) for cell in line.cells] for line in body]


def _require_width(name: str, body: list[_Line], rows: list[list[float]]) -> None:
    cause = Text(
        "has {own} columns, but line {first} has {width}. Correct the row.",
        "有 {own} 列，而第 {first} 行有 {width} 列。请更正。",
    )
    first, width = body[0].number, len(rows[0])
    refuse_all(
        [
            RowMessage(
                name, LINE, line.number, Message(*cause, own=len(row), first=first, width=width)
            )
            for line, row in zip(body, rows, strict=True)
            if len(row) != width
        ]
    )


def _stated_sampling(header: list[_Line]) -> tuple[tuple[int, int] | None, list[tuple[int, float]]]:
    """Return the number of samples and any time steps, each after the line that states it."""
    count, steps = None, []
    for line in header:
        if old := _OLD_AT2.match(line.text):
            return (line.number, int(old[1])), [(line.number, float(old[2].replace("d", "e")))]
        if found := _COUNT.search(line.text):
            count = line.number, int(found[1])
        if found := _STEP.search(line.text):
            step = float(found[1].replace("d", "e"))
            steps.append((line.number, step / 1000 if found[2] else step))
    return count, steps


def _counted(name: str, values: FloatArray, line: int, count: int) -> FloatArray:
    # Some programs fill out the last row with zeros.
    if count < 2 or values.size < count or values[count:].any():
        cause = Message(
            "states {count} samples, but the file holds {size}. "
            "Get a complete copy, or correct the header.",
            "注明有 {count} 个采样点，而文件中有 {size} 个。请换用完整的文件，或更正文件头。",
            count=count,
            size=values.size,
        )
        raise refusal(place_in(name, LINE, line), cause)
    return values[:count]


def _even_step_s(name: str, header: list[_Line], body: list[_Line], times: list[float]) -> float:
    in_ms = bool(header and _MILLISECONDS.search(header[-1].text))
    time_s = np.array(times) / (1000 if in_ms else 1)
    gaps_s, step_s = np.diff(time_s), (time_s[-1] - time_s[0]) / (time_s.size - 1)
    usual_s = np.median(gaps_s)
    # Times printed to few decimals wobble about an even grid; a missing row leaves it.
    is_odd = np.append(False, (np.abs(gaps_s - usual_s) > 0.3 * usual_s) | (gaps_s <= 0))
    if not is_odd.any():
        last_digit_s = 10.0 ** -next(
            (n for n in range(9) if np.abs(time_s - time_s.round(n)).max() < 1e-10), 9
        )
        off_grid_s = np.abs(time_s - time_s[0] - step_s * np.arange(time_s.size))
        allowed_s = min(last_digit_s, 0.3 * step_s) + 0.01 * step_s
        is_odd = (off_grid_s > allowed_s) & (off_grid_s == off_grid_s.max())
    if is_odd.any():
        cause = Text(
            "the time {time:g} breaks an even, rising step. "
            "The first column must be time; resample an uneven record.",
            "时间 {time:g} 不符合等步长递增。第一列应为时间；步长不等的记录请先重采样。",
        )
        refuse_all(
            [
                RowMessage(name, LINE, body[at].number, Message(*cause, time=times[at]))
                for at in np.flatnonzero(is_odd)
            ]
        )
    return float(f"{step_s:.12g}")


def _time_step_s(name: str, stated: list[tuple[int, float]], given: float | None) -> float:
    steps: list[tuple[Words, float]] = [(place_in(name, LINE, line), step) for line, step in stated]
    if given is not None:
        steps.append((name, given))
    if not steps:
        cause = Message(
            "does not state its time step. Give it, in seconds ({dt}).",
            "未注明时间步长。请用 {dt} 给出，单位为秒。",
            dt=option("--dt", "time_step_s"),
        )
        raise refusal(name, cause)
    place, step_s = steps[0]
    if not _TIME_STEP_S.low <= step_s <= _TIME_STEP_S.high:
        raise refusal(place, _TIME_STEP_S.complaint(step_s))
    for _, other_s in steps[1:]:
        if not abs(other_s / step_s - 1) <= 0.001:
            raise refusal(
                place,
                Message(
                    "the time step is {step:g} s, but is also given as {other:g} s. "
                    "Correct one of them.",
                    "时间步长为 {step:g} s，但另一处给出的是 {other:g} s。请更正其中之一。",
                    step=step_s,
                    other=other_s,
                ),
            )
    return step_s


def _unit_name(text: str) -> str:
    return re.sub(_PER_S2, "/s2", text).replace("伽", "gal")


def _unit(name: str, header: list[_Line], given: str | None) -> str:
    units: list[tuple[Words, str]] = [
        (place_in(name, LINE, line.number), _unit_name(found))
        for line in header
        for found in _STATED_UNIT.findall(line.text)
    ]
    if given is not None:
        known = _unit_name(unicodedata.normalize("NFKC", given).lower().strip())
        if known not in G_PER_UNIT:
            hint = choices_hint(given, G_PER_UNIT)
            raise InputError(
                Message(
                    "{given} is not a unit of acceleration. {hint}",
                    "{given}不是加速度单位。{hint}",
                    given=shown(given),
                    hint=hint,
                )
            )
        units.append((name, known))
    if not units:
        cause = Message(
            "does not state its unit. Give it ({unit}): {units}.",
            "未注明单位。请用 {unit} 给出：{units}。",
            unit=option("--unit"),
            units=listed(G_PER_UNIT),
        )
        raise refusal(name, cause)
    place, unit = units[0]
    for _, other in units[1:]:
        if G_PER_UNIT[other] != G_PER_UNIT[unit]:
            raise refusal(
                place,
                Message(
                    "the unit is {unit}, but is also given as {other}. Correct one of them.",
                    "单位为 {unit}，但另一处给出的是 {other}。请更正其中之一。",
                    unit=unit,
                    other=other,
                ),
            )
    return unit
