from coclang.base.files import Loader
from coclang.graph import build_graph

BASE = "a = 1\nb = 2\nschedule s {\n  x = 1\n  y = 2\n}\n"
AMENDED = """extends "base.coc"
override a = 3
high = s with { x = 5 }
override   high.y = 7
roots = (solve z in 0..9 such that z == 1) + (solve z in 0..9 such that z == 2)
"""


def test_the_graph_records_how_each_line_was_changed(tmp_path):
    (tmp_path / "base.coc").write_text(BASE)
    (tmp_path / "new.coc").write_text(AMENDED)
    graph = build_graph(Loader(tmp_path), tmp_path / "new.coc", ["b=4"])
    assert not graph.diagnostics
    assert {name for name, node in graph.nodes.items() if graph.is_amended(node)} == {"a", "high.y"}
    assert {name for name, node in graph.nodes.items() if node.is_set} == {"b"}
    assert graph.nodes["roots/z#2"].word == "z"
