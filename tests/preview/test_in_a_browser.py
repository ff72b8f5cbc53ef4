"""The preview and the reviewer's copy, as a person uses them."""

from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from browser import browser, previewing
from playwright.sync_api import expect
from secret_filing import secrets_drawn

from coclang.cli import main

expect.set_options(timeout=15_000)


@pytest.fixture(scope="module")
def chromium():
    with browser() as started:
        yield started


@pytest.fixture
def page(chromium):
    """A page that may raise no error, and may ask for nothing from any other place."""
    context = chromium.new_context(viewport={"width": 1400, "height": 600})
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page, errors, hosts = context.new_page(), [], set()
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    yield page
    context.close()
    assert not errors and hosts <= {None, "127.0.0.1"}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def click_down_to_a_data_cell(page):
    panel = page.locator(".panel")
    page.locator('section.testimony [data-figure="cost"]').click()
    expect(panel).to_contain_text("DCF estimate + flotation allowance= 10.00% + 0.25%")
    for label in ("DCF estimate", "DCF result", "Birch", "Growth"):
        panel.get_by_role("button", name=label).first.click()
        expect(panel.locator("h2")).to_contain_text(label)
    for text in ("7.0%", "insurers.csv, cell C3", "Made-up figures", "Used byDCF result"):
        expect(panel).to_contain_text(text)
    page.keyboard.press("Backspace")
    expect(panel.locator("h2")).to_have_text("DCF result, Birch")


def click_a_chart(page):
    panel = page.locator(".panel")
    page.locator("figure svg").click()
    expect(panel.locator("h2")).to_contain_text("Yield and growth")
    panel.get_by_role("button", name="Dividend yield").click()
    expect(panel).to_contain_text("Alder3.0%Birch4.0%")


def status_of(address, path="/", method="GET", **headers):
    connection = HTTPConnection(urlsplit(address).netloc)
    try:
        connection.request(
            method, path, headers={name.replace("_", "-"): one for name, one in headers.items()}
        )
        response = connection.getresponse()
        response.read()
        return response.status
    finally:
        connection.close()


def test_working_in_the_preview(page, filing):
    cost, panel, saved = page.locator('td[data-figure="cost"]'), page.locator(".panel"), filing.read_text()
    with previewing(filing) as address:
        page.goto(address)
        click_a_chart(page)
        click_down_to_a_data_cell(page)

        # What if, in a cell
        page.locator('td[data-figure="insurers.growth"][data-key="Birch"]').click()
        panel.get_by_label("What if").fill("9.0%")
        page.keyboard.press("Enter")
        expect(cost).to_have_text("11.25%")
        expect(page.locator(".trial")).to_contain_text("Put 9.0% in insurers.csv, cell C3")
        panel.get_by_role("button", name="Restore").click()
        expect(cost).to_have_text("10.25%")

        # What if, in a line
        page.locator('td[data-figure="flotation"]').click()
        expect(panel).to_contain_text("Issuing stock costs <b>money</b></script>")
        assert panel.get_by_role("link").get_attribute("href").endswith("/study.coc:8")
        for typed, message in (("0.5% +", "value"), ("flotaton", "flotaton"), ("6%", "allowance is small")):
            page.get_by_label("What if").fill(typed)
            page.keyboard.press("Enter")
            expect(panel.locator(".alarm")).to_contain_text(message)
        page.get_by_label("What if").fill("0.75%")
        page.keyboard.press("Enter")
        expect(cost).to_have_text("10.75%")
        expect(page.locator(".headline")).to_contain_text("10.25% → 10.75%")
        page.get_by_role("button", name="Copy").click()
        copied = page.evaluate("navigator.clipboard.readText()")
        assert copied.strip() == 'override flotation = 0.75% because "..."'
        assert filing.read_text() == saved
        page.get_by_role("button", name="Reset").click()
        expect(cost).to_have_text("10.25%")
        expect(page.locator(".trial")).to_be_hidden()

        # A save changes the page in place
        place = page.evaluate("window.isTheSamePage = true, scrollY")
        edit(filing.parent / "insurers.csv", "7.0%", "8.0%")
        expect(cost).to_have_text("10.75%")
        assert page.locator("td.viewer-flash[data-key]").all_inner_texts() == ["8.0%", "12.0%"]
        assert place > 0 and page.evaluate("window.isTheSamePage && scrollY") == place
        edit(filing, "dcf + flotation", "dcf + flotaton")
        expect(page.locator(".drawer")).to_contain_text('9 | cost "Cost of equity" = dcf + flotaton')
        expect(cost).to_have_text("10.75%")
        edit(filing, "dcf + flotaton", "dcf - flotation")
        expect(cost).to_have_text("10.25%")
        expect(page.locator(".drawer")).to_be_hidden()

        # Only its own page is answered, and no file is served
        assert status_of(address) == 200
        assert status_of(address, Host="example.com") == 403
        assert status_of(address, "/reset", "POST", Origin="http://example.com") == 403
        assert status_of(address, "/panel?node=cost", Sec_Fetch_Site="cross-site") == 403
        assert status_of(address, "/trial?node=flotation&value=1%25") == 405
        assert {status_of(address, path) for path in ("/study.coc", "/../insurers.csv")} == {404}


def test_the_switch_to_the_public_version(page, tmp_path):
    files, (fee, *secrets) = secrets_drawn(1)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    with previewing(tmp_path / "main.coc") as address:
        page.goto(address)
        page.locator('[data-figure="costs.fee"]').first.click()
        expect(page.locator(".panel")).to_contain_text(f"{fee}Confidential")
        page.get_by_role("button", name="Show the public version").click()
        expect(page.get_by_role("button", name="Show the confidential version")).to_be_visible()
        page.locator('td[data-figure="dcf"]').first.click()
        expect(page.locator(".panel")).to_contain_text("Released from confidential figures")
        assert [secret for secret in (fee, *secrets) if secret in page.content()] == []


def test_the_reviewers_copy_with_mouse_and_keyboard(page, filing, monkeypatch):
    monkeypatch.chdir(filing.parent)
    assert main(["build", "study.coc", "--reviewer"]) == 0
    page.goto(filing.with_name("study-reviewer.html").as_uri())
    click_a_chart(page)
    click_down_to_a_data_cell(page)
    panel = page.locator(".panel")
    page.keyboard.press("ArrowRight")
    expect(panel).to_contain_text("Cost of equity × 2")
    page.keyboard.press("Escape")
    expect(panel).to_be_hidden()
    page.keyboard.type("/birch\n")
    expect(page.locator("nav.contents [role=status]")).to_have_text("1 result")
    expect(page.locator("tr.viewer-flash")).to_be_in_viewport()
    page.get_by_label("Search").fill("")
    page.locator("nav.contents").get_by_role("button", name="Exhibit 2").click()
    page.keyboard.press("f")
    expect(panel.locator("h2")).to_have_text("DCF estimate")
    assert page.get_by_label("What if").count() == 0
