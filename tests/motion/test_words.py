"""Stored sources stay English, and are put into Chinese for people, as are errors."""

import pytest

from zoning.errors import InputError
from zoning.motion import curves, synthesis
from zoning.motion.envelope import Envelope


def test_an_envelopes_source_is_put_into_words_with_every_limit():
    stored = "random phases; envelope: " + Envelope.for_earthquake(5, 5).source
    assert synthesis.source_words(stored) == (
        "random phases; envelope: Afshari and Stewart 2016, M 5.0 at 5 km, "
        "lengthened from 3.4 to 10 s",
        "随机相位；强度包络：Afshari 和 Stewart（2016），震级 5.0、距离 5 km，"
        "持时由 3.4 s 延长至 10 s",
    )
    assert synthesis.source_words(Envelope.for_earthquake(8.5, 300).source) == (
        "Afshari and Stewart 2016, M 7.9 at 200 km (its limit, for M 8.5 at 300 km)",
        "Afshari 和 Stewart（2016），震级 7.9、距离 200 km"
        "（取其适用上限，实为震级 8.5、距离 300 km）",
    )


def test_a_users_name_is_never_translated():
    assert synthesis.source_words("record given").zh == "强震动记录 given"
    assert synthesis.source_words("ZK1 {a}.txt") == ("ZK1 {a}.txt", "ZK1 {a}.txt")
    assert curves.source_words("tests of 黏土 (assumed)").zh == "黏土 (assumed)的试验结果"


def test_the_source_of_each_kind_of_curves_is_put_into_words():
    assumed, given = curves.fallback_curves("soft").at(100), curves.Darendeli(12.5).at(100)
    sources = [each.source for each in (assumed, given, curves.fallback_curves("rock"))]
    assert [curves.source_words(source) for source in sources] == [
        (
            "Darendeli 2001, plasticity index 20 (assumed)",
            "Darendeli（2001），塑性指数 20（假定值）",
        ),
        ("Darendeli 2001, plasticity index 12.5", "Darendeli（2001），塑性指数 12.5"),
        ("linear, 1% damping", "线弹性，阻尼比 1%"),
    ]


def test_bad_curves_are_named_in_chinese():
    with pytest.raises(InputError) as caught:
        curves.Curves.of("tests of 粉土", [1e-4], [1.0], [5.0])
    assert caught.value.message_zh.startswith("粉土的试验结果中的阻尼比（小数）为 5，")


def test_a_motions_failures_are_told_in_chinese():
    merit = synthesis.Merit(0.1, 1.0, 0, 0.2, 0, 0, 0.2, 0.1, 0.1, 10)
    assert [each.say("zh") for each in merit.failure_messages] == [
        "反应谱在 1 s 处偏差 +10.0%（10.2.4c）",
        "与另一条时程的相关系数为 0.20（10.2.4a）",
    ]
