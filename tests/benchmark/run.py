"""Print the timings of docs/speed.md. Every figure is of whole processes, and is the best of a few runs."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import median
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

import psutil
from growth import GROWTH, workbook
from typst_markup import write_markup

PROJECT = Path(__file__).resolve().parents[2]
COCLANG = [sys.executable, "-m", "coclang"]
TYPST = [sys.executable, "-c", "import typst; typst.compile('nc2020.typ', output='typst.pdf')"]
DIFFS = [
    ("nc2019.coc", "nc2020.coc", "--target", "lcm.formula"),
    ("ncci2007.coc", "fl2023.coc", "--target", "cost_of_capital"),
    ("nc2020.coc", "nc2020-alternative.coc"),
    ("nc2020.coc", "nc2021.coc"),
    ("irr.coc", "irr-ten-causes.coc"),
]
# Each reaches the provision through the IRR model's `solve`.
TEN_CAUSES = {
    "reserve_to_surplus": "1.95",
    "static_cost": "9.8%",
    "static_yield": "2.9%",
    "tax_rate": "24%",
    "unearned_offset": "22%",
    "commission_ratio": "10.5%",
    "other_acquisition_ratio": "3.2%",
    "general_ratio": "5.6%",
    "premium_tax_ratio": "3.3%",
    "dividend_ratio": "1%",
}
EDITS = count()
ROUNDS = 9


@dataclass
class Bench:
    runs: int

    def seconds(self, *command, before=lambda: None):
        times = []
        for _ in range(self.runs):
            before()
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
        return min(times)

    def watched_edit(self):
        with subprocess.Popen([*COCLANG, "watch", "nc2020.coc"], stdout=subprocess.PIPE, text=True) as watch:

            def until_written():
                start = time.perf_counter()
                while not (line := watch.stdout.readline()).startswith("Wrote"):
                    assert line and "fixed" not in line
                return time.perf_counter() - start

            try:
                times = []
                for _ in range(self.runs + 1):
                    times.append(until_written())
                    time.sleep(1)
                    reword_a_question()
                return min(times[1:])
            finally:
                watch.terminate()

    def previewed(self, change):
        """The time from a change to the served page that has it. `change` takes the address, and returns its mark."""
        command = [*COCLANG, "preview", "nc2020.coc", "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as preview:
            try:
                address, times = re.search(r"http://\S+", preview.stdout.readline())[0], []
                fetch(address)
                for _ in range(self.runs):
                    time.sleep(2)
                    start = time.perf_counter()
                    mark = change(address)
                    page = fetch(address)
                    times.append(time.perf_counter() - start)
                    assert mark in page and '"is_stale":false' in page
                return min(times)
            finally:
                preview.terminate()


def fetch(address, method="GET"):
    with build_opener(ProxyHandler({})).open(Request(address, method=method)) as response:
        return response.read().decode()


def megabytes(*command):
    """The most that a process and its children held at once, counting shared pages in each."""
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(True)]))
            except psutil.Error:
                continue
            time.sleep(0.02)
    assert process.returncode == 0
    return peak / 1e6


def reword_a_question():
    path = Path("nc2020/rate_testimony.coc")
    text = path.read_text(encoding="utf-8")
    questions = list(re.finditer(r'^ *q "', text, re.MULTILINE))
    place = questions[len(questions) // 2].end()
    words = f"Take {next(EDITS)}."
    path.write_text(f"{text[:place]}{words} {text[place:]}", encoding="utf-8")
    return words


def new_provision():
    return f"4.{next(EDITS) + 101}%"


def change_an_input(address):
    path, value = Path("nc2020/expenses.coc"), new_provision()
    text = re.sub(r"(?m)^(profit_provision .*select )\S+", rf"\g<1>{value}", path.read_text("utf-8"))
    path.write_text(text, "utf-8")
    return value


def try_an_input(address):
    value = new_provision()
    fetch(f"{address}trial?{urlencode({'node': 'profit_provision', 'value': value})}", "POST")
    return value


def office_seconds(bench):
    """The time that LibreOffice takes to print nc2020.docx, or None if it is not installed."""
    if not (office := shutil.which("soffice")):
        return None
    start = [office, f"-env:UserInstallation={Path('profile').absolute().as_uri()}", "--headless"]
    subprocess.run([*start, "--terminate_after_init"], check=True, capture_output=True)  # to make the profile
    return bench.seconds(*start, "--convert-to", "pdf", "--outdir", "office", "nc2020.docx")


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def builds(bench):
    build = [*COCLANG, "build", "nc2020.coc"]
    for output in ("nc2020.html", "nc2020.docx", "nc2020.pdf"):
        subprocess.run([*build, "-o", output], check=True)
    baseline = bench.seconds(sys.executable, "-m", "weasyprint", "nc2020.html", "baseline.pdf")

    def timing(work, seconds, target=""):
        row(work, f"{seconds:.2f}", f"{seconds / baseline:.3f}", target)

    heading("Work on nc2020", "Seconds", "Ratio", "Target")
    timing("Baseline: `weasyprint` on our HTML", baseline)
    timing("Build with `--no-cache`", bench.seconds(*build, "--no-cache"), "0.6")
    timing("Build after one question is reworded", bench.seconds(*build, before=reword_a_question), "0.3")
    timing("The same edit under `coclang watch`", bench.watched_edit(), "0.15")
    subprocess.run(build, check=True)
    timing("Build with nothing changed", bench.seconds(*build), "0.08")
    timing("`coclang check`", bench.seconds(*COCLANG, "check", "nc2020.coc"), "0.15")
    if seconds := office_seconds(bench):
        timing("LibreOffice, our `.docx` to PDF", seconds)
    write_markup(Path("nc2020.coc"), Path("nc2020.typ"))
    timing("Typst, the same tables and text", bench.seconds(*TYPST))

    heading("Size", "MB", "Target")
    row("Peak memory, all processes together", f"{megabytes(*build, '--no-cache'):.0f}", "600")
    row("nc2020.pdf", f"{Path('nc2020.pdf').stat().st_size / 1e6:.2f}", "3")


def screen(bench):
    """Time everything in rounds, each with its own baseline, since a shared machine's speed drifts."""
    build = [*COCLANG, "build", "nc2020.coc"]
    subprocess.run([*build, "-o", "nc2020.docx"], check=True)
    if not shutil.which("soffice"):
        return
    works = {
        "Save to served page, one question reworded": (
            "0.12",
            lambda: bench.previewed(lambda _: reword_a_question()),
        ),
        "What-if to served page": ("0.25", lambda: bench.previewed(try_an_input)),
        "Save to served page, one input changed": ("0.25", lambda: saved_input(bench)),
        "`coclang check`": ("0.35", lambda: bench.seconds(*COCLANG, "check", "nc2020.coc")),
        "PDF with `--no-cache`": ("1.0", lambda: bench.seconds(*build, "--no-cache")),
    }
    rounds = [(office_seconds(bench), [timed() for _, timed in works.values()]) for _ in range(ROUNDS)]
    heading("Work on nc2020", "Seconds", "Ratio", "Lowest and highest", "Target")
    row(
        "Baseline: LibreOffice, our `.docx` to PDF",
        f"{median(office for office, _ in rounds):.2f}",
        "1.000",
        "",
        "",
    )
    for place, (work, (target, _)) in enumerate(works.items()):
        ratios = [times[place] / office for office, times in rounds]
        seconds = median(times[place] for _, times in rounds)
        row(
            work, f"{seconds:.2f}", f"{median(ratios):.3f}", f"{min(ratios):.3f} to {max(ratios):.3f}", target
        )


def saved_input(bench):
    # A new input would fail the filing's ties, which do not apply in one that extends it.
    Path("nc2020.coc").replace("tied.coc")
    Path("nc2020.coc").write_text('extends "tied.coc"\n', encoding="utf-8")
    expenses = Path("nc2020/expenses.coc").read_bytes()
    seconds = bench.previewed(change_an_input)
    Path("nc2020/expenses.coc").write_bytes(expenses)
    Path("tied.coc").replace("nc2020.coc")
    return seconds


def diffs(bench):
    heading("`coclang diff`", "Seconds", "Ratio to `check` on both sides", "Target")
    overrides = "".join(f"override {name} = {value}\n" for name, value in TEN_CAUSES.items())
    Path("irr-ten-causes.coc").write_text(f'extends "irr.coc"\n{overrides}', encoding="utf-8")
    for words in DIFFS:
        checks = sum(bench.seconds(*COCLANG, "check", side) for side in words[:2])
        seconds = bench.seconds(*COCLANG, "diff", *words)
        row(
            f"{words[0]} to {words[1]}",
            f"{seconds:.2f}",
            f"{seconds / checks:.2f}",
            "4" if words[0] == "irr.coc" else "5",
        )


def imports(bench):
    heading("`coclang import`", "Seconds", "Target")
    for formulas, target in ((10_000, "10"), (100_000, "")):
        workbook("book.xlsx", formulas)
        command = [*COCLANG, "import", "book.xlsx", "-o", "book"]
        seconds = bench.seconds(*command, before=lambda: shutil.rmtree("book", ignore_errors=True))
        row(f"{formulas:,} formulas", f"{seconds:.1f}", target)


def growth(bench):
    heading("Ten times the", "Seconds", "Ratio (target 12)", "MB", "Ratio (target 10)")
    for what, (size, write) in GROWTH.items():
        found = []
        for scale in (size, 10 * size):
            Path("grown.coc").write_text(write(scale), encoding="utf-8")
            build = [*COCLANG, "build", "grown.coc", "--no-cache"]
            found += [bench.seconds(*build), megabytes(*build)]
        time_1, memory_1, time_10, memory_10 = found
        row(
            f"{what}, from {size:,}",
            *(f"{time_1:.1f} to {time_10:.1f}", f"{time_10 / time_1:.1f}"),
            *(f"{memory_1:.0f} to {memory_10:.0f}", f"{memory_10 / memory_1:.1f}"),
        )


def main():
    tables = {table.__name__: table for table in (builds, screen, diffs, imports, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2)
    parser.add_argument("--only", choices=tables)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["COCLANG_CACHE_DIR"] = str(Path(folder, "cache"))
        os.chdir(shutil.copytree(PROJECT / "filings", Path(folder, "filings")))
        for name, table in tables.items():
            if arguments.only in (None, name):
                table(Bench(arguments.runs))
        os.chdir(PROJECT)


if __name__ == "__main__":
    main()
