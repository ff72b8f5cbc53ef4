import os
from dataclasses import replace

import pytest
from sample_document import charts

from coclang.document.templates import Templates
from coclang.layout import cache
from coclang.layout import charts as pictures
from coclang.layout.house_style import HouseStyle


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("COCLANG_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "pages"


def test_an_entry_under_another_name_is_a_miss(folder):
    cache.Cache().put("one", b"pages")
    (folder / "one").rename(folder / "two")
    assert cache.Cache().get("two") is None


def test_the_entries_used_longest_ago_are_dropped(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 2500)
    store = cache.Cache()
    for age, key in enumerate("abc"):
        store.put(key, bytes(1000))
        os.utime(folder / key, (age, age))
    store.get("a")
    store.trim()
    assert sorted(path.name for path in folder.iterdir()) == ["a", "c"]


def test_a_chart_is_drawn_once_whatever_its_title(monkeypatch):
    chart = charts()[-1]
    first = pictures.chart_picture(chart, "svg", HouseStyle(Templates()), cache.Cache())
    monkeypatch.delattr("coclang.layout.plots.draw")
    assert (
        pictures.chart_picture(replace(chart, title="Another"), "svg", HouseStyle(Templates()), cache.Cache())
        == first
    )
