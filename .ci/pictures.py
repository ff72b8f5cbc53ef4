"""Make the README's pictures from what coclang prints now."""

import re
import runpy
import sys
import tempfile
from io import BytesIO
from pathlib import Path

import pdfplumber
from PIL import Image, ImageOps

from coclang.cli import main

PROJECT = Path(__file__).resolve().parent.parent
NC2019, NC2020 = (str(PROJECT / "filings" / name) for name in ("nc2019.coc", "nc2020.coc"))


def picture(name: str, words: list[str], page_with: str, height: float = 1.0) -> None:
    """The first page that has some words on it, down to a share of its height."""
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "pages.pdf")
        if main([*words, "-o", str(pdf)]):
            raise SystemExit(1)
        with pdfplumber.open(pdf) as opened:
            page = next(page for page in opened.pages if page_with in page.extract_text())
            shown = page.crop((0, 0, page.width, page.height * height))
            image = shown.to_image(resolution=130, antialias=True).original.convert("L")
    ImageOps.expand(image, border=1, fill=160).save(PROJECT / "docs/pictures" / f"{name}.png", optimize=True)


def pages() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        filing = Path(scratch, "study.coc")
        example = re.findall(
            r"```coc\n(.*?)```", (PROJECT / "README.md").read_text(encoding="utf-8"), re.DOTALL
        )[0]
        filing.write_text(example, encoding="utf-8")
        picture("example", ["build", str(filing), "--only", "1"], "Notes", 0.53)
    picture("exhibit", ["build", NC2020, "--only", "I-A"], "Notes")
    picture("testimony", ["build", NC2020, "--only", "RB-6"], "flotation")
    picture("changes", ["diff", NC2019, NC2020, "--target", "lcm.formula"], "2.732")


def preview() -> None:
    """The multiplier's panel, while another profit provision is being tried."""
    tools = runpy.run_path(str(PROJECT / "tests/browser.py"))
    with tools["previewing"](Path(NC2020)) as address, tools["browser"]() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 800})
        page.goto(address)
        page.locator('[data-figure="profit_provision"]').first.click()
        page.get_by_label("What if").fill("4.5%")
        page.keyboard.press("Enter")
        page.locator(".trial").wait_for()
        page.locator("nav.contents").get_by_role("button", name="Exhibit I-A").click()
        page.locator('section[data-label="Exhibit I-A"] td[data-figure="lcm.formula"]').first.click()
        page.locator(".panel code", has_text="lcm.formula").wait_for()
        page.evaluate("document.getAnimations().forEach((one) => { one.pause(); one.currentTime = 0 })")
        page.mouse.move(700, 20)
        image = Image.open(BytesIO(page.screenshot())).convert("RGB")
    framed = ImageOps.expand(image, border=1, fill=(160, 160, 160))
    framed.save(PROJECT / "docs/pictures/preview.png", optimize=True)


if sys.argv[1:] != ["preview"]:
    pages()
preview()
