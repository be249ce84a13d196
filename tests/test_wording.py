"""No text exists in one language only, and the Chinese keeps to the glossary."""

import ast
import re

import pytest

from wording import SOURCE, errors_in, errors_under


def test_every_text_in_the_source_has_both_languages_with_the_same_fields():
    assert errors_under(SOURCE) == []


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ('raise InputError("Empty.")', "plain string"),
        ('raise InputError(f"{name}: empty.")', "plain string"),
        ('_log.warning("%s", cause)', "plain string"),
        ('errors[row] = "is too long"', "English only"),
        ('Range("The depth", 0, 1)', "English only"),
        ('Message("It is empty.", "It is empty.")', "no Chinese"),
        ('Message("It is empty.", "文件 is empty。")', "English in its Chinese"),
        ('Message("Row {row}.", "第 {line} 行。", row=1)', "different fields"),
        ('Text("{pga:.3f} g", "{pga:.2f} g")', "different fields"),
        ('Message("Row {row}.", "第 {row} 行。", line=1)', "other values"),
        ('Message(f"Row {row}.", f"第 {row} 行。")', "f-string"),
        ('Message("Give --crs.", "请给定 --crs。")', "names a flag"),
        ('Message("{why}", "{why}", why="is too long")', "English only"),
    ],
)
def test_a_text_in_one_language_would_be_noticed(source, cause):
    assert cause in " ".join(found for _, found in errors_in(source))


def test_the_chinese_uses_the_glossarys_terms():
    glossary = (SOURCE.parent / "docs" / "glossary.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\|.*\|.*\| (.+) \|$", glossary)[1:]
    avoided = [word for row in rows for word in row.split("、")]
    chinese = [
        (path.name, node.args[1].value)
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("Text", "Message", "citing")
        if len(node.args) == 2 and isinstance(node.args[1], ast.Constant)
    ]
    assert (len(avoided) > 15, len(chinese) > 1000) == (True, True)
    assert [(name, word) for name, text in chinese for word in avoided if word in text] == []
