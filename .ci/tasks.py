"""Set up .venv in this clone, and then do one task. It needs only Python 3.11 or later.

python .ci/tasks.py example     build nc2020.pdf
python .ci/tasks.py test        run the tests; further arguments go to pytest
python .ci/tasks.py benchmark   print the timings of docs/speed.md
python .ci/tasks.py pictures    make the README's pictures again; `preview` makes only that one
"""

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
VENV = PROJECT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

PANGO = ("libpango-1.0-0", "libpangoft2-1.0-0")
OFFICE = ("libreoffice-calc", "libreoffice-writer", "libreoffice-math")


def run(*command: str | Path) -> None:
    status = subprocess.run(command, cwd=PROJECT, check=False).returncode
    if status:
        raise SystemExit(status)


def succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, cwd=PROJECT, capture_output=True, check=False).returncode == 0


def apt_install(*packages: str) -> bool:
    """Install them if that can be done without asking, which takes root and apt."""
    if not shutil.which("apt-get") or os.geteuid() != 0:
        return False
    if not all(succeeds("dpkg", "--status", package) for package in packages):
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-qq", "--no-install-recommends", *packages)
    return True


def install(extra: str = "") -> None:
    if not PYTHON.exists() or not succeeds(PYTHON, "-m", "pip", "--version"):
        create = (sys.executable, "-m", "venv", "--clear", str(VENV))
        if not succeeds(*create):
            apt_install("python3-venv")  # Debian keeps it apart from Python
            run(*create)
    stamp = VENV / f"installed-{extra}"
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + bytes(PROJECT)).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        print("Installing coclang and its libraries in .venv", flush=True)
        target = f".[{extra}]" if extra else "."
        run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target)
        stamp.write_text(wanted)
    # As pip does for what it installs, in case Python is set to keep no compiled code of its own accord.
    run(PYTHON, "-m", "compileall", "-q", "coclang")
    install_pango()


def install_pango() -> None:
    pango = runpy.run_path(str(PROJECT / "coclang/layout/pango.py"))
    command, settings = (PYTHON, "-c", "import weasyprint"), os.environ | pango["pango_settings"]()
    trial = subprocess.run(command, env=settings, capture_output=True, text=True, check=False)
    if trial.returncode and not apt_install(*PANGO):
        cause = trial.stderr.strip().rpartition("\n")[2]
        raise SystemExit(
            f"{cause}\nWriting a PDF needs the Pango library: {pango['how_to_install_pango']()}, and try again. "
            "docs/installing.md has a way that needs no administrator's rights."
        )


def install_office() -> None:
    if not apt_install(*OFFICE) and not shutil.which("soffice"):
        print("The tests of Word and Excel output need LibreOffice, and are skipped without it.", flush=True)


def install_browser() -> None:
    programs = ("chromium", "chromium-browser", "google-chrome", "microsoft-edge")
    if os.environ.get("COCLANG_TEST_BROWSER") or any(map(shutil.which, programs)):
        return
    if not apt_install("chromium"):
        run(PYTHON, "-m", "playwright", "install", "--only-shell", "chromium")


def install_verapdf() -> None:
    folder = VENV / "verapdf"
    manager = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
    if folder.exists():
        return
    create = ("create", "--yes", "--prefix", str(folder), "--channel", "conda-forge", "verapdf")
    if os.name == "nt" or not manager or not succeeds(manager, *create):
        shutil.rmtree(folder, ignore_errors=True)
        print(
            "One test of accessible PDFs needs veraPDF from conda-forge, and is skipped without it.",
            flush=True,
        )


def main(task: str = "", *rest: str) -> None:
    if task == "example":
        install()
        run(PYTHON, "-m", "coclang", "build", "filings/nc2020.coc")
    elif task == "test":
        install("test")
        install_office()
        install_browser()
        install_verapdf()
        run(PYTHON, "-m", "pytest", "--quiet", "--numprocesses=auto", "--dist=loadfile", *rest)
    elif task == "benchmark":
        install("benchmark")
        install_office()
        run(PYTHON, "tests/benchmark/run.py", *rest)
    elif task == "pictures":
        install("test")
        install_browser()
        run(PYTHON, ".ci/pictures.py", *rest)
    else:
        print(__doc__, file=sys.stderr)
        raise SystemExit(2)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        raise SystemExit("coclang needs Python 3.11 or later.")
    main(*sys.argv[1:])
