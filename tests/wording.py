"""Find text in the source that exists in one language only, or differs between the two.

    python tests/wording.py zoning/io

A string that only programs or programmers read is excused by `# english: why` on its statement.
"""

import ast
import re
import string
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1] / "zoning"
_PAIRS = {"Text", "Message", "citing"}
_SINKS = {"InputError", "OutputError", "SynthesisError", "NothingToMap", "HTTPException"}
_SINKS |= {"_log.info", "_log.warning"}
# Their arguments are spellings of input, patterns or SQL.
_NOT_PROSE = re.compile(r"(?:^|\.)(?:Field|execute|executemany|executescript)$|^re\.")
CHINESE = re.compile(r"[\u4e00-\u9fff]")
PROSE = re.compile(r"(?<![\w<=\-./])[A-Za-z][a-z]+,? [a-z]{2,}(?![\w=\-(])")
_FIELD = re.compile(r"\{[^{}]*\}")
_NAMES_IN_CHINESE = re.compile(
    r"`[^`]*`|“[^”]*”|警告原文：.*|zoning [a-z0-9]+|dask \w+|pip install|gdal\w+"
)


def fields_of(template):
    return {(name, style) for _, name, style, _ in string.Formatter().parse(template) if name}


def english_in(chinese):
    """Return any English phrase in a Chinese text, apart from commands and quoted names."""
    return PROSE.findall(_NAMES_IN_CHINESE.sub("", chinese))


def errors_in_message(message):
    chinese = message.say("zh", "command")
    if english_in(chinese) or not CHINESE.search(chinese):
        yield f"is not Chinese: {chinese}"
    for reader in ("python", "page"):
        for text in message.text(reader):
            if re.search(r"(?<![\w'“-])--(?!help)[a-z]", text) and "zoning " not in text:
                yield f"names a flag to {reader}: {text}"


def _words(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(
            part.value if isinstance(part, ast.Constant) else "{}" for part in node.values
        )
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _pair_errors(call):
    words = [_words(each) for each in call.args[:2]]
    if len(words) < 2 or None in words:
        if any(PROSE.search(each or "") for each in words):
            yield "has words in only one of the two languages"
        return
    en, zh = words
    if PROSE.search(_FIELD.sub("", en)) and not CHINESE.search(zh):
        yield "has no Chinese"
    if english_in(zh):
        yield f"has English in its Chinese: {english_in(zh)[0]}"
    if any(isinstance(each, ast.JoinedStr) for each in call.args[:2]):
        if call.func.id == "Message":
            yield "is an f-string, so a user's braces would be read as fields"
        return
    if fields_of(en) != fields_of(zh):
        yield f"has different fields: {sorted(fields_of(en) ^ fields_of(zh))}"
    given = {keyword.arg for keyword in call.keywords}
    if call.func.id == "Message" and None not in given:
        if given != {re.split(r"[.\[]", name)[0] for name, _ in fields_of(en)}:
            yield "is given other values than its fields"
        if re.search(r"(?<![\w-])--?[a-z]", en + zh):
            yield "names a flag, which `option` must do"


def errors_in(source):
    """Yield the line and the cause of each string that is not in both languages."""
    lines = source.splitlines()

    def visit(node, statement):
        if isinstance(node, ast.stmt):
            statement = node
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                return  # a docstring
        children = list(ast.iter_child_nodes(node))
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func)
            if name in _PAIRS:
                yield from ((node.lineno, cause) for cause in _pair_errors(node))
                children = [c for c in children if c not in node.args[:2] or _words(c) is None]
            elif name == "Categories":
                children = node.args[:1]
            elif _NOT_PROSE.search(name):
                return
            elif name.removeprefix("common.") in _SINKS and any(map(_words, node.args[:2])):
                yield node.lineno, "is given a plain string"
                return
        if (words := _words(node)) is not None:
            own = lines[statement.lineno - 2 : statement.end_lineno]
            is_prose = PROSE.search(words) and not words.startswith("zoning ")  # not a command
            if is_prose and not any("# english:" in line for line in own):
                yield node.lineno, f"is English only: {words[:60]!r}"
            return
        for child in children:
            yield from visit(child, statement)

    yield from visit(ast.parse(source), None)


def errors_under(*paths):
    files = [file for path in paths for file in ([path] if path.is_file() else path.rglob("*.py"))]
    return [
        f"{file}:{line}: {cause}"
        for file in sorted(files)
        for line, cause in errors_in(file.read_text(encoding="utf-8"))
    ]


if __name__ == "__main__":
    print(*errors_under(*map(Path, sys.argv[1:] or [SOURCE])), sep="\n")
