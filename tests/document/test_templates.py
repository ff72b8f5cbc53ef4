import pytest

from coclang.base.diagnostics import CoclangError
from coclang.base.files import Loader
from coclang.document.templates import Templates


def fault(templates, name="t.md", **context):
    with pytest.raises(CoclangError) as caught:
        templates.render(name, context)
    return caught.value.diagnostics[0]


def test_ordinary_jinja_works(house):
    text = """\
{% macro row(a, b=2) %}{{ a ~ ":" ~ b }}{{ caller() if caller is defined }}{% endmacro %}
{% set total = namespace(n=0) %}
{% for name, size in sizes | dictsort if size is odd %}
{% set total.n = total.n + size * 2 %}
{{ loop.index }} {{ row(name | upper, size) }}
{% endfor %}
{% call row("x") %}!{% endcall %}
{% filter upper %}a{% endfilter %}
{% set held %} b {% endset %}
{{ held | trim }} {{ total.n }} {{ sizes | map("replace", "a", "z") | join(", ") }} {{ "abc"[1:] }}
{{ absent | default("none") }} {{ absent is defined }} {{ 7 % 4 }}"""
    result = house({"t.md": text}).render("t.md", {"sizes": {"b": 3, "a": 1, "c": 2}})
    assert result == "1 A:1\n2 B:3\nx:2!Ab 8 b, z, c bc\nnone False 3"


def test_only_html_is_escaped(house):
    templates = house({"t.html": "{{ x }}", "describe/t.md": "{{ x }}"})
    assert templates.render("t.html", {"x": "<b>"}) == "&lt;b&gt;"
    assert templates.render("describe/t.md", {"x": "<b>"}) == "<b>"


def test_an_undefined_name_is_an_error_at_its_line(house):
    found = fault(house({"t.md": "one\n{% include 'u.md' %}", "u.md": "a\nb\n  {{ titel }}"}), title="T")
    assert found.message == "`titel` is not defined in this template"
    assert (found.span.source.path.name, found.span.line) == ("u.md", 3)
    assert "title" in found.hints[0]


@pytest.mark.parametrize("line", ["{% if %}", "{{ 1 / 0 }}", "{{ x | nonsense }}", "{% include 'gone.md' %}"])
def test_any_fault_names_its_line(house, line):
    assert fault(house({"t.md": f"one\n{line}\n"}), x=1).span.line == 2


@pytest.mark.parametrize(
    "text",
    [
        "{{ ''.__class__.__mro__ }}",
        "{{ range.__globals__ }}",
        "{% include '../filing.coc' %}",
        "{% include 't.md' %}",
        "{{ 'a' * 10000000000 }}",
        "{{ 9 ** (9 ** (9 ** 9)) }}",
        "{{ '%9999999999s' % 'a' }}",
        "{{ '{:9999999999}'.format('a') }}",
        "{{ 'a'.ljust(9999999999) }}",
        "{{ 'a' | center(9999999999) }}",
        "{{ (1).to_bytes(9999999999) }}",
        "{% for a in range(999) %}{% for b in range(999) %}{% for c in range(999) %}" + "{% endfor %}" * 3,
        "{% macro m(n) %}{% if n %}{{ m(n - 1) }}{{ m(n - 1) }}{% endif %}{% endmacro %}{{ m(40) }}",
        "{% set s = 'a' %}" + "{% set s = s ~ s %}" * 60,
        "{% set s = 1 %}" + "{% set s = [s, s] %}" * 60,
        "{% set s = 9 %}" + "{% set s = s * s %}" * 60,
        "{% set s = 'aaaaaaaaaa' %}" + "{% set s = s | replace('a', s) %}" * 9,
        "{{ range(99999) | join(range(99999) | join) }}",
        "{{ range(99999) | select('in', range(99999) | list) | list | length }}",
        "{{ " + "(" * 5000 + "1" + ")" * 5000 + " }}",
    ],
    ids=lambda text: text[:40],
)
def test_a_template_cannot_escape_or_run_away(house, monkeypatch, text):
    monkeypatch.setattr("coclang.document.sandbox.BUDGET", 10_000_000)
    assert fault(house({"t.md": text})).is_error


def test_a_link_out_of_the_root_is_refused(tmp_path):
    (tmp_path / "secret.css").write_text("secret")
    folder = tmp_path / "root" / "report_templates"
    folder.mkdir(parents=True)
    (folder / "house.css").symlink_to(tmp_path / "secret.css")
    with pytest.raises(CoclangError, match="outside the files"):
        Templates(Loader(folder.parent), folder.parent / "filing.coc").exists("house.css")
