"""Only `graph/ids.py` knows how a node's name is spelled."""

import ast
import re

from support import PROJECT

PACKAGE = PROJECT / "coclang"
# These come before the graph, or see only the document's text and the names of files.
WITHOUT_NODES = ("base", "syntax", "data", "kernel", "layout", "output/docx", "output/html", "output/pdf")

CUTTING = {"partition", "rpartition", "split", "rsplit", "find", "rfind"}
TRIMMING = {"startswith", "endswith", "removeprefix", "removesuffix"}
# A marker on its own or at the edge of a name, as in "/", "/rows" or f"{group}.".
MARKER = re.compile(r"\{\}[./]|/\w*|with@")
NAMES = re.compile(r"name|node|user|call|invocation|unknown|owner|group|table|stage|scope")


def template(expression):
    if isinstance(expression, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in expression.values)
    return str(expression.value) if isinstance(expression, ast.Constant) else ""


def takes_a_name_apart(code):
    match code:
        case ast.Call(func=ast.Attribute(value=text, attr=method), args=[marker, *_]):
            is_cut = method in CUTTING and template(marker) in ("/", ".", "#")
            is_trimmed = method in TRIMMING and MARKER.fullmatch(template(marker))
            return bool((is_cut or is_trimmed) and NAMES.search(ast.unparse(text)))
        case ast.Compare(left=marker, ops=[ast.In() | ast.NotIn()], comparators=[text]):
            return template(marker) in ("/", "with@") and bool(NAMES.search(ast.unparse(text)))
    return False


def offenses(source):
    return [code.lineno for code in ast.walk(ast.parse(source)) if takes_a_name_apart(code)]


def test_the_usual_ways_of_taking_a_name_apart_are_noticed():
    ways = ['node.name.rpartition(".")', '"/" in name', 'user.startswith(f"{table}/")', 'text.split(".")']
    assert offenses("\n".join(ways)) == [1, 2, 3]


def test_no_other_module_takes_a_name_apart():
    paths = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    found = [
        f"{name}:{line}"
        for name, path in sorted(paths.items())
        if not name.startswith((*WITHOUT_NODES, "graph/ids.py"))
        for line in offenses(path.read_text(encoding="utf-8"))
    ]
    assert found == []
