"""The open files, and when to check them.

The compiler runs on one thread of its own, on a copy of the open texts. The thread that talks to the editor stays
free, and a burst of typing is checked once.
"""

from __future__ import annotations

import asyncio
import gc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from coclang.base.diagnostics import CoclangError, Diagnostic, error
from coclang.base.version import VERSION
from coclang.editor.places import Places, as_compiled, path_of
from coclang.editor.problems import by_uri
from coclang.editor.project import EditedFiling, Project

_Result = TypeVar("_Result")

_PAUSE_SECONDS = 0.2  # in typing, before a check begins
_POLL_SECONDS = 1.0  # between looks at the files on disk


class Session(LanguageServer):
    def __init__(self) -> None:
        # pygls ends a line at a form feed, as no editor does, and so would misplace a partial change.
        super().__init__("coclang", VERSION, types.TextDocumentSyncKind.Full)
        self._compiler = ThreadPoolExecutor(max_workers=1)
        self._opened: dict[Path, str] = {}
        self._kept: dict[Path, EditedFiling] = {}
        self._checked: dict[Path, EditedFiling] = {}  # by each open file
        self._published: dict[str, list[types.Diagnostic]] = {}
        self._changed = asyncio.Event()
        self._settled = asyncio.Event()
        self._checking: asyncio.Task[None] | None = None

    @property
    def places(self) -> Places:
        return Places(self.workspace.position_codec, dict(self._opened))

    def text(self, uri: str) -> str:
        return as_compiled(self.workspace.get_text_document(uri).source)

    def note_change(self, uri: str, is_open: bool = True) -> None:
        if path := path_of(uri):
            if is_open:
                self._opened[path] = uri
            else:
                self._opened.pop(path, None)
            self._settled.clear()
            self._changed.set()
            self._checking = self._checking or asyncio.create_task(self._keep_checking())

    async def compute(self, work: Callable[[Project], _Result]) -> _Result:
        """Run work on the compiler's thread, with the open files as they are now."""
        folders = [path for folder in self.workspace.folders.values() if (path := path_of(folder.uri))]
        project = Project({path: self.text(uri) for path, uri in self._opened.items()}, folders, self._kept)
        return await asyncio.get_running_loop().run_in_executor(self._compiler, work, project)

    async def settled(self) -> None:
        """Wait until the open files have been checked."""
        if self._checking:
            await self._settled.wait()

    async def last_filing(self, path: Path) -> EditedFiling:
        """Return a file's filing as it was last checked, which may be a few keystrokes ago."""
        return self._checked.get(path) or await self.compute(lambda project: project.filing_of(path))

    async def _keep_checking(self) -> None:
        while True:
            if not await self._changes_within(_POLL_SECONDS) and await self.compute(self._is_current):
                continue
            self._settled.clear()
            while await self._changes_within(_PAUSE_SECONDS):
                pass
            found = await self.compute(self._check)
            if not self._changed.is_set():
                self._publish(found)
                self._settled.set()

    async def _changes_within(self, seconds: float) -> bool:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._changed.wait(), seconds)
        has_changed = self._changed.is_set()
        self._changed.clear()
        return has_changed

    def _is_current(self, project: Project) -> bool:
        return all(filing.is_current(project.unsaved) for filing in self._checked.values())

    def _check(self, project: Project) -> list[tuple[Path, Diagnostic]]:
        found: list[tuple[Path, Diagnostic]] = []
        checked: dict[Path, EditedFiling] = {}
        for path in project.unsaved:
            try:
                checked[path] = filing = project.filing_of(path)
                if self._changed.is_set():
                    # Typing has begun again. The names serve completion, and the values can wait.
                    self._checked = {**self._checked, **checked}
                    return []
                found += [(filing.compilation.path, diagnostic) for diagnostic in filing.diagnostics]
            except CoclangError as fault:
                found += [(path, diagnostic) for diagnostic in fault.diagnostics]
            except Exception as problem:
                hint = "please report it, with what `coclang check` says of this filing"
                found.append((path, error(f"coclang itself has a fault: {problem!r}", None, hint)))
        self._checked = checked
        for path in self._kept.keys() - {filing.compilation.path for filing in checked.values()}:
            del self._kept[path]
        return found

    def _publish(self, found: list[tuple[Path, Diagnostic]]) -> None:
        """Send diagnostics for every open file, and for any other that has some or had some."""
        files = by_uri(found, self.places)
        versions = {uri: self.workspace.get_text_document(uri).version for uri in self._opened.values()}
        for uri in {**self._published, **files, **versions}:
            parameters = types.PublishDiagnosticsParams(uri, files.get(uri, []), versions.get(uri))
            self.text_document_publish_diagnostics(parameters)
        self._published = files
        abilities = self.client_capabilities.workspace
        if abilities and abilities.inlay_hint and abilities.inlay_hint.refresh_support:
            self.workspace_inlay_hint_refresh(None)
        # The command line puts off collection, as suits a short run. Here old graphs would pile up.
        self._compiler.submit(gc.collect)
