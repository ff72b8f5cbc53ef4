"""Where the Pango library is, and how to install it.

This imports nothing of coclang's, since .ci/tasks.py runs it before coclang is installed.
"""

import os
import platform
import shutil
import sys
from pathlib import Path

_WINDOWS_FOLDERS = (
    r"C:\msys64\ucrt64\bin",
    r"C:\msys64\mingw64\bin",
    r"C:\Program Files\GTK3-Runtime Win64\bin",
)
_MAC_FOLDERS = ("/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib")  # Homebrew's two, and MacPorts's
_SEARCH_PATHS = {"Windows": "WEASYPRINT_DLL_DIRECTORIES", "Darwin": "DYLD_FALLBACK_LIBRARY_PATH"}
_INSTALLERS = {
    "apt-get": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0",
    "dnf": "sudo dnf install pango",
    "pacman": "sudo pacman -S pango",
    "zypper": "sudo zypper install libpango-1_0-0",
    "apk": "sudo apk add pango",
}


def pango_folder() -> Path | None:
    """Return a folder with Pango that the system would not search: a conda environment's, before any other."""
    system = platform.system()
    prefixes = filter(None, (sys.prefix, sys.base_prefix, os.environ.get("CONDA_PREFIX")))
    environments = [Path(prefix) for prefix in prefixes if Path(prefix, "conda-meta").is_dir()]
    folders = [prefix / ("Library/bin" if system == "Windows" else "lib") for prefix in environments]
    if system == "Darwin" and (homebrew := os.environ.get("HOMEBREW_PREFIX")):
        folders.append(Path(homebrew, "lib"))
    folders += map(Path, {"Windows": _WINDOWS_FOLDERS, "Darwin": _MAC_FOLDERS}.get(system, ()))
    return next((folder for folder in folders if any(folder.glob("*pangoft2-1.0*"))), None)


def pango_settings() -> dict[str, str]:
    """Return the environment variables with which a new process finds Pango. The user's own folders come first."""
    if (folder := pango_folder()) is None:
        return {}
    variable = _SEARCH_PATHS.get(platform.system(), "LD_LIBRARY_PATH")
    return {variable: os.pathsep.join(filter(None, [os.environ.get(variable), str(folder)]))}


def how_to_install_pango() -> str:
    if platform.system() == "Windows":
        return (
            "run `winget install MSYS2.MSYS2`, and then "
            r"`C:\msys64\usr\bin\pacman -S --noconfirm mingw-w64-ucrt-x86_64-pango`"
        )
    if platform.system() == "Darwin":
        return "run `brew install pango`"
    lines = (line for tool, line in _INSTALLERS.items() if shutil.which(tool))
    return f"run `{next(lines, _INSTALLERS['apt-get'])}`"
