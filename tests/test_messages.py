"""Messages in two languages for four readers, the errors that carry them, and rounding."""

import errno
import logging
import pickle
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest

from zoning.errors import InputError, OutputError, refuse_all, require_language, system_cause
from zoning.i18n import Text, rounded
from zoning.levels import level_words, parse_level
from zoning.messages import (
    FEATURE,
    ROW,
    Message,
    RowMessage,
    about,
    add_to_study,
    as_message,
    by_reader,
    choices_hint,
    first_few,
    grouped,
    listed,
    logged_message,
    option,
    read_from_config,
    sentences,
    shown,
)
from zoning.units import DEPTH_M, PGA_G

READERS = ("python", "command", "page", "config")


def give(how):
    return Message("Give {how}.", "请给定 {how}。", how=how)


def not_a_number(row, column="lon", label="a.csv", counted=ROW):
    cause = Message("{cell} is not a number.", "{cell}不是数值。", cell=shown(f"x{row}"))
    return RowMessage(label, counted, row, about(column, cause))


def refusal(problems):
    with pytest.raises(InputError) as caught:
        refuse_all(problems)
    return caught.value


@pytest.mark.parametrize(
    ("reader", "en", "zh"),
    [
        ("python", "Give `site_class`.", "请给定 `site_class`。"),
        ("command", "Give --site-class.", "请给定 --site-class。"),
        ("page", "Give a class.", "请给定 类别。"),
        ("config", "Give `site_class` in study.toml.", "请给定 study.toml 中的 `site_class`。"),
    ],
)
def test_each_reader_is_told_of_an_option_as_they_give_it(reader, en, zh):
    assert give(option("--site-class", page=Text("a class", "类别"))).text(reader) == (en, zh)


def test_a_reader_with_no_words_of_its_own_gets_those_for_python():
    assert option("--depth", "depth_m").say("en", "page") == "`depth_m`"
    words = by_reader("call", command="type")
    assert [words.say("en", reader) for reader in READERS] == ["call", "type", "call", "call"]


def test_the_language_and_the_reader_reach_every_part_of_a_message():
    whole = about("a.csv", sentences(Text("No.", "不行。"), None, "", give(option("--crs"))))
    assert whole.text("command") == ("a.csv: No. Give --crs.", "a.csv：不行。请给定 --crs。")
    assert str(whole) == "a.csv: No. Give `crs`."


def test_only_the_page_is_not_sent_to_the_study_toml():
    remedy = add_to_study("dem")
    for lang in ("en", "zh"):
        named = ["study.toml" in remedy.say(lang, reader) for reader in READERS]
        assert named == [True, True, False, True]


@pytest.mark.parametrize("reader", READERS)
def test_a_message_made_while_a_config_is_read_names_its_key_to_everyone(reader):
    with read_from_config():
        inside = give(option("--crs"))
    assert about("dem", inside).say("en", reader) == "dem: Give `crs` in study.toml."


def test_reading_a_config_ends_with_its_block_even_on_an_error():
    with pytest.raises(InputError), read_from_config():
        raise InputError("stop")
    assert give(option("--crs")).say("en", "command") == "Give --crs."


@pytest.mark.parametrize("text", ["{0}", "{how}", "{", "}}", "{a.__class__}", "100%s"])
def test_braces_in_a_users_text_stay_text(text):
    assert give(text).text() == (f"Give {text}.", f"请给定 {text}。")
    assert about(text, text).say("zh") == f"{text}：{text}"
    assert listed([text, shown(text)]).say("zh") == f"{text}、“{text}”"
    assert str(RowMessage(text, ROW, 2, text)) == f"{text}, row 2: {text}"
    assert (str(InputError(text)), InputError(text).message_zh) == (text, text)


def test_a_users_value_is_quoted_on_one_line_and_cut_short():
    assert shown("粉土\n砂").text() == ("'粉土\\n砂'", "“粉土\\n砂”")
    assert str(shown("a" * 40)) == f"'{'a' * 40}'"
    assert str(shown("a" * 41)) == f"'{'a' * 37}...'"


def test_a_long_list_is_cut_and_counted():
    assert first_few("abc", 3).text() == ("a, b, c", "a、b、c")
    assert first_few("abcd", 3).text() == ("a, b, c and 1 more", "a、b、c 及另外 1 个")


def test_a_hint_guesses_only_a_close_word():
    choices = ["active", "stable"]
    assert choices_hint("Stabel", choices).say("zh") == "是否应为 stable？可选：active、stable。"
    assert str(choices_hint("zzz", choices)) == "Use one of: active, stable."


def test_a_log_record_gives_back_its_message_or_its_plain_text():
    ours = logging.makeLogRecord({"msg": give("5%")})
    assert (ours.getMessage(), logged_message(ours).say("zh")) == ("Give 5%.", "请给定 5%。")
    other = logging.makeLogRecord({"msg": "%d {rows}", "args": (3,)})
    assert logged_message(other).say("zh") == "3 {rows}"


def test_five_rows_with_one_cause_are_told_one_by_one():
    rows = [not_a_number(row) for row in range(2, 7)]
    assert grouped(rows) == rows
    assert rows[0].say("zh") == "a.csv 第 2 行：lon：“x2”不是数值。"


def test_six_rows_with_one_cause_are_told_once():
    (one,) = grouped(not_a_number(row) for row in range(2, 8))
    assert one.text() == (
        "a.csv: 6 rows (2, 3, 4, 5, 6, ...) have the same problem. "
        "The first: lon: 'x2' is not a number.",
        "a.csv：6 行（第 2、3、4、5、6 行等）有同类问题。其中第一处：lon：“x2”不是数值。",
    )


def test_features_are_not_counted_as_rows():
    (one,) = grouped(not_a_number(row, counted=FEATURE) for row in range(6))
    assert "6 features" in str(one)
    assert "6 个要素" in one.say("zh")


@pytest.mark.parametrize(
    "other",
    [
        lambda row: not_a_number(row, column="lat"),
        lambda row: not_a_number(row, label="b.csv"),
        lambda row: RowMessage("a.csv", ROW, row, about("lon", Text("It is empty.", "为空。"))),
    ],
    ids=["column", "file", "cause"],
)
def test_rows_that_differ_in_more_than_their_values_are_not_merged(other):
    rows = [make(row) for row in range(6) for make in (not_a_number, other)]
    assert len(grouped(rows[:10])) == 10
    assert [": 6 rows" in str(each) for each in grouped(rows)] == [True, True]


def test_values_outside_one_range_are_one_cause_and_another_range_is_another():
    rows = [
        RowMessage("a.csv", ROW, row, allowed.complaint(-1.5 - row))
        for allowed in (PGA_G, DEPTH_M)
        for row in range(6)
    ]
    pga, depth = (each.say("zh") for each in grouped(rows))
    assert "峰值加速度为 -1.5" in pga
    assert "深度为 -1.5" in depth


def test_a_group_stands_where_its_first_row_stood_and_other_messages_stay():
    rows, other = [not_a_number(row) for row in range(6)], as_message("other")
    found = grouped([other, rows[0], *[other] * 6, *rows[1:]])
    assert [each is other for each in found] == [True, False, *[True] * 6]


def test_problems_lists_every_row_though_the_message_merges_them():
    error = refusal([not_a_number(row) for row in range(1500)])
    assert str(error).startswith("a.csv: 1,500 rows (0, 1, 2, 3, 4, ...)")
    assert "\n" not in error.message_zh
    assert error.problems == tuple(
        f"a.csv, row {row}: lon: 'x{row}' is not a number." for row in range(1500)
    )


def test_no_problem_is_no_error_one_is_told_alone_and_several_are_counted():
    refuse_all([])
    assert str(refusal([Text("one", "甲")])) == "one"
    error = refusal([Text("one", "甲"), Text("two", "乙")])
    assert error.message.text() == ("2 problems:\n  one\n  two", "共 2 个问题：\n  甲\n  乙")


@pytest.mark.parametrize(("count", "last"), [(200, "p199"), (201, "and 1 more.")])
def test_at_most_200_different_problems_are_told(count, last):
    error = refusal([f"p{number}" for number in range(count)])
    assert str(error).splitlines()[-1].strip() == last
    assert len(error.problems) == count


def test_an_error_can_still_be_made_from_a_plain_string():
    error = InputError("plain")
    assert isinstance(error, ValueError)
    assert (str(error), error.args, error.problems) == ("plain", ("plain",), ("plain",))
    assert InputError("both", ["a", "b"]).problems == ("a", "b")


@pytest.mark.parametrize("kind", [InputError, OutputError])
def test_an_error_keeps_its_chinese_and_its_readers_through_pickling(kind):
    copy = pickle.loads(pickle.dumps(kind(give(option("--crs")))))
    assert (type(copy), str(copy), copy.message_zh) == (kind, "Give `crs`.", "请给定 `crs`。")
    assert copy.message.say("zh", "command") == "请给定 --crs。"


def test_pickled_rows_keep_their_chinese_and_can_be_merged_again():
    copy = pickle.loads(pickle.dumps(refusal([not_a_number(row) for row in range(6)])))
    assert copy.causes[5].say("zh") == "a.csv 第 5 行：lon：“x5”不是数值。"
    assert len(grouped(copy.causes)) == 1


def test_an_unknown_language_is_refused():
    assert require_language("zh") == "zh"
    with pytest.raises(InputError, match=r"'fr' is not a language\. Use one of: en, zh"):
        require_language("fr")


def test_a_usual_system_error_is_worded_by_its_number_and_another_keeps_its_own_words():
    full = system_cause(OSError(errno.ENOSPC, "in the system's language"))
    assert full == Text("No space left on device", "磁盘空间不足")
    assert system_cause(OSError(errno.ELOOP, "Too many links")) == "Too many links"
    assert system_cause(OSError("no number")) == "no number"


@pytest.mark.parametrize("sign", [1, -1])
def test_rounding_agrees_with_decimal_arithmetic(sign):
    for count in range(1, 4000):
        exact = Decimal(sign * count) / 10_000 * Decimal("2.5")
        expected = exact.quantize(Decimal("0.001"), ROUND_HALF_UP)
        assert rounded(sign * count / 10_000 * 2.5, ".3f") == str(expected)


def test_just_under_a_half_rounds_down():
    assert rounded(0.604499999, ".3f") == "0.604"


@pytest.mark.parametrize("value", [0.125, np.float64(0.125)])
def test_fields_are_rounded_by_the_same_rule(value):
    assert Message("{x:.2f}", "{x:.0%}", x=value).text() == ("0.13", "13%")
    assert Text("{x:.2f}", "{x}").fill(x=value) == ("0.13", "0.125")


@pytest.mark.parametrize(
    ("level", "en", "zh"),
    [
        ("50y63", "63% in 50 years (frequent)", "50 年超越概率 63%（多遇地震）"),
        ("50y10", "10% in 50 years (basic)", "50 年超越概率 10%（基本地震）"),
        ("50y2", "2% in 50 years (rare)", "50 年超越概率 2%（罕遇地震）"),
        ("1y0.01", "0.01% a year (very rare)", "年超越概率 0.01%（极罕遇地震）"),
        ("100y10", "10% in 100 years", "100 年超越概率 10%"),
    ],
)
def test_a_level_is_spelt_out_and_named_only_where_gb_18306_names_it(level, en, zh):
    assert level_words(level) == (en, zh)
    assert level_words(level, named=False) == (en.split(" (")[0], zh.split("（")[0])


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize(
    "level", ["50y63", "50y10", "50y2", "1y0.01", "100y63", "100y1", "70y2.5", "1y0.2", "1y0.00001"]
)
def test_a_levels_words_parse_back(level, lang):
    assert parse_level(level_words(level)(lang)) == level
    assert parse_level(level_words(level, named=False)(lang)) == level
