from support import compile_text

from coclang.graph.model import Sort

FILING = """
method twice(x) = 2 * x worded "Double it"
method both(x) worded "Two steps" { y = x + 1 }
a = 1 + 2
  worded "One   and two"
b = twice(a)
c = both(a)
table t {
  | k | v |
  | 1 | 2 |
  w = v * 2 worded "Twice v"
  column v worded "As reported"
}
"""


def graph_of(text):
    compilation = compile_text(text)
    assert list(compilation.diagnostics()) == []
    return compilation.graph


def test_the_graph_carries_the_words():
    graph = graph_of(FILING)
    found = {name: graph.nodes[name].worded for name in ("a", "b", "t.w", "t.v")}
    assert found == {"a": "One and two", "b": None, "t.w": "Twice v", "t.v": "As reported"}
    assert [node.worded for node in graph.nodes.values() if node.sort is Sort.RESULT] == ["Double it"]
    assert graph.groups["c"].worded == "Two steps"


def test_a_new_formula_drops_the_old_words():
    graph = graph_of(f"{FILING}override a = 4\ns = c with {{ y = 3 }}")
    assert graph.nodes["a"].worded is graph.nodes["s.y"].worded is None


def test_it_is_still_a_name():
    graph = graph_of(
        'x = 1\nworded "Worded" = x\ny = worded + 1 worded "More"\nexhibit "A" { show worded "C" }'
    )
    assert (graph.nodes["x"].worded, graph.nodes["worded"].label) == (None, "Worded")
