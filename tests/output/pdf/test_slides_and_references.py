"""A deck, a report and their schedules, from source to the PDF's pages."""

from io import BytesIO
from itertools import combinations

import pdfplumber
import pytest
from pdf_reading import read_pages
from PIL import Image
from support import compile_text

from coclang.publishing import BuildOptions, Publication, publish

POINTS = [f"Point {number}" for number in range(1, 14)]
BULLETS = "\n".join(f"- {point}" for point in POINTS)
BASE = f'''
filing "Base" {{ cover = false; contents = false }}
table costs "Costs" source "Survey 2025, Table 3" {{
  | year | fees | drugs | tests | rent | other | growth |
  | 2025 | $60  | $20   | $15   | $30  | $9    | 7%     |
  | 2026 | $64  | $22   | $17   | $31  | $9    | 5%     |
}}
table works {{
  | work          | entry                   |
  | "Survey 2025" | "Survey. 2025. *Fees*." |
  | "Idle 2001"   | "Idle. 2001."           |
  | "Board 2013"  | "Board. 2013. {"A long title. " * 9}" |
}}
load  "Load"  = 2% source "Statute"
trend "Trend" = select 6% indicated last(costs.growth) + load because "Costs have slowed"

slides "Deck" {{
  heading "Costs"; chart bars costs {{ stacked = true; y2 = growth; forecast = 2026 }}
  heading "Fees"; show costs {{ bold = [fees[2026]] }}
  heading "Points"; text """{BULLETS}"""
}}
report "Report" {{
  text """See {{ref("second")}}, {{ref(trend)}} and {{ref("Board 2013")}}."""
  attach "map.png" "Territories" {{ width = 2 }}
  show works {{ style = "reference" }}
}}
exhibit "RB-1" "Trend" {{
  show load, trend
  chart bars load "First"
  chart bars trend "Second" {{ id = "second" }}
}}
exhibit "RB-2" "Support" {{ show costs; show judgments; show inputs }}
'''


@pytest.fixture(scope="module")
def built(tmp_path_factory, pdf_writer):
    picture, path = BytesIO(), tmp_path_factory.mktemp("deck") / "deck.pdf"
    Image.new("RGB", (40, 20)).save(picture, "png")
    text = 'extends "base.coc"\noverride filing.renumber = ["RB-* as AG-*"]'
    publication = Publication(compile_text(text, {"base.coc": BASE, "map.png": picture.getvalue()}))
    published = publish(publication, BuildOptions(path, strict=True), pdf_writer)
    return path.read_bytes(), published.warnings


@pytest.fixture(scope="module")
def pages(built):
    names = ("title", "chart", "table", "points", "more points", "report", "charts", "schedules")
    return dict(zip(names, read_pages(built[0]), strict=True))


@pytest.fixture(scope="module")
def drawn(built, pages):
    with pdfplumber.open(BytesIO(built[0])) as pdf:
        yield dict(zip(pages, pdf.pages, strict=True))


def test_slides_are_wide_pages_that_open_with_a_title(pages):
    assert [page.width * 9 / page.height == 16 for page in pages.values()] == [True] * 5 + [False] * 3
    assert pages["title"].text.splitlines()[:2] == ["Slide 1 of 5", "Deck"]


def test_a_slide_that_is_too_full_runs_on_under_its_heading_and_is_noted(built, pages):
    first, second = (pages[name].text.splitlines()[1:-1] for name in ("points", "more points"))
    assert (first[0], second[0]) == ("Points", "Points (continued)")
    assert first[1:] + second[1:] == [f"• {point}" for point in POINTS]
    assert [note.message for note in built[1]] == [
        "“Points” is too full for one slide, so it takes slides 4 to 5"
    ]


def test_a_cell_is_called_out(drawn):
    page = drawn["table"]
    shaded = [box for box in page.rects if box["fill"] and min(box["non_stroking_color"]) > 0.6]
    inside = (page.crop((box["x0"], box["top"] + 4, box["x1"], box["bottom"] - 4)) for box in shaded)
    assert {part.extract_text() for part in inside} == {"$64"}


def test_a_slide_s_chart_is_stacked_with_two_scales_and_a_forecast(pages):
    words = {word.text: word for word in pages["chart"].words}
    assert (
        words["$100"].right < words["2025"].left < words["2026"].left < words["7%"].left
    )  # no one bar is $100
    assert words["2025"].right < words["Actual"].right < words["Forecast"].left < words["2026"].left
    assert "Growth (right scale)" in pages["chart"].text


def test_the_colors_of_a_slide_s_bars_differ_in_gray_and_then_are_hatched(drawn):
    shapes = [*drawn["chart"].rects, *drawn["chart"].curves]
    fills = {shape["non_stroking_color"] for shape in shapes if shape["fill"] and shape["stroke"]}
    colors = [fill for fill in fills if len(fill) == 3 and len(set(fill)) > 1]
    grays = [
        0.299 * red + 0.587 * green + 0.114 * blue
        for red, green, blue in colors
        if max(red, green) > 0.2 or blue
    ]
    assert len(grays) == 4
    assert all(abs(first - second) > 0.15 for first, second in combinations(grays, 2))
    assert any(isinstance(fill, str) or isinstance(fill[0], str) for fill in fills)  # a pattern, by its name


def test_charts_are_numbered_and_cited_under_an_extending_filing_s_numbers(pages):
    assert pages["report"].body_lines[1] == "See Exhibit AG-1, Chart 2, Exhibit AG-1, line 2 and Board 2013."
    assert {"Chart 1. First", "Chart 2. Second"} <= set(pages["charts"].body_lines)
    assert "Exhibit AG-1" in pages["charts"].text and not any("RB-" in page.text for page in pages.values())


def test_a_picture_has_its_width_and_stands_under_its_caption(pages, drawn):
    (picture,) = drawn["report"].images
    caption = next(word for word in pages["report"].body if word.text == "Territories")
    assert (picture["width"], picture["height"]) == pytest.approx((144, 72))
    assert 0 < picture["top"] - caption.baseline < 12
    assert "Interpolate" not in picture["stream"].attrs  # which PDF/A forbids


def test_the_references_are_those_cited_in_order_with_a_hanging_indent(pages):
    page = pages["report"]
    first, turned, last = page.lines(page.body)[-3:]
    assert (first[0].text, [word.text for word in last[:2]]) == ("Board.", ["Survey.", "2025."])
    assert turned[0].left - first[0].left == pytest.approx(24) and last[0].left == first[0].left
    assert last[2].font.endswith("-It") and "Idle" not in page.text


def test_judgments_and_inputs_say_where_each_is_shown(pages):
    assert {
        "Trend 7% 6% Costs have slowed. Exhibit AG-1, line 2",
        "Load 2% Statute Exhibit AG-1, line 1",
    } <= set(pages["schedules"].body_lines)
    assert (
        pages["schedules"]
        .body_lines[-1]
        .startswith("Costs: fees, drugs, tests, rent, other and growth Survey")
    )
