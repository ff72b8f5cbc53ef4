"""The typesetting processes of a build.

They are plain child interpreters rather than `multiprocessing`'s, which where it spawns would run the user's
own script again. They work alike on every system, and keep WeasyPrint and Pango out of the caller's process.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import PriorityQueue

from coclang.base.diagnostics import CoclangError, refuse
from coclang.layout.pango import how_to_install_pango, pango_folder, pango_settings
from coclang.output.pdf.worker import NO_PANGO, TOO_LONG
from coclang.output.pdf.worker_messages import Job, PageStyle, TypesetJob

_MOST_PROCESSES = 4  # each takes 100 MB or more
_AWAITED = 2**40  # more than the size of any job
_START = "import sys; sys.path[:] = sys.argv[1:]; from coclang.output.pdf.worker import main; main()"


class JobError(Exception):
    def __init__(self, job: Job, cause: str) -> None:
        super().__init__(cause)
        self.job = job


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_PROCESSES)


class _Process:
    def __init__(self, folder: Path) -> None:
        # With a configuration of its own, Fontconfig knows nothing of the system's fonts.
        settings = {"FONTCONFIG_FILE": str(folder / "fonts.conf"), "PYTHONHASHSEED": "0"}
        settings |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
        paths = [str(Path(path).absolute()) for path in sys.path]
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings | pango_settings(),
        )
        self._style: PageStyle | None = None
        self._end: Exception | None = None

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def do(self, style: PageStyle, job: Job) -> bytes:
        if self._end:
            raise self._end  # which names the job that ended it, and not this one
        requests, replies = self._child.stdin, self._child.stdout
        assert requests and replies
        with suppress(OSError):  # it has ended, and its status says why
            requests.write(pickle.dumps((None if style == self._style else style, job)))
            requests.flush()
        self._style = style
        length = int.from_bytes(replies.read(8), "big")
        reply = replies.read(length)
        if not length or len(reply) < length:
            self._end = _ended(job, self._child.wait())
            raise self._end
        if reply.startswith(NO_PANGO):
            self._end = _no_pango(reply[1:].decode())
            raise self._end
        if reply.startswith(b"-"):
            raise JobError(job, reply[1:].decode())
        return reply[1:]

    def kill(self) -> None:
        self._child.kill()

    def release(self) -> None:
        with suppress(OSError), self._child:
            self._child.kill()


def _no_pango(cause: str) -> CoclangError:
    folder = pango_folder()
    return refuse(
        "writing a PDF needs the Pango library, which "
        + (f"is in {folder} but will not load" if folder else "is not installed or will not load"),
        None,
        f"the system says: {cause}",
        f"to install it, {how_to_install_pango()}",
        "without an administrator's rights, run `conda install -c conda-forge pango` in a conda environment",
        "HTML, Word and Excel need no Pango: name an output that ends in .html, .docx or .xlsx",
    )


def _ended(job: Job, status: int) -> JobError:
    if status == TOO_LONG:
        return JobError(job, "it takes more time or memory than a part may")
    return JobError(job, f"the process that was working on it ended with status {status}")


class Pool:
    """Does first the jobs that others wait for, and then the largest, so that the processes finish together."""

    def __init__(self, size: int | None = None) -> None:
        self._size = size or _cores()
        self._folder = tempfile.TemporaryDirectory(prefix="coclang-", ignore_cleanup_errors=True)
        Path(self._folder.name, "fonts.conf").write_text("<fontconfig/>", encoding="utf-8")
        self._waiting: PriorityQueue[tuple[float, int, tuple[PageStyle, Job, Future[bytes]] | None]] = (
            PriorityQueue()
        )
        self._order = count()
        self._pending: list[Future[bytes]] = []
        self._processes: list[_Process] = []
        self._threads: list[threading.Thread] = []

    def start(self, processes: int | None = None) -> None:
        while len(self._processes) < min(processes or self._size, self._size):
            self._processes.append(_Process(Path(self._folder.name)))
            self._threads.append(threading.Thread(target=self._serve, args=self._processes[-1:], daemon=True))
            self._threads[-1].start()

    @property
    def is_sound(self) -> bool:
        return all(process.is_alive for process in self._processes)

    @property
    def has_work_for_all(self) -> bool:
        """Whether every process has a job, and one more is waiting."""
        return sum(not future.done() for future in self._pending) > self._size

    def submit(self, style: PageStyle, job: Job, is_awaited: bool = False) -> Future[bytes]:
        future: Future[bytes] = Future()
        self._pending = [*(other for other in self._pending if not other.done()), future]
        self.start(len(self._pending))
        size = len(job.html if isinstance(job, TypesetJob) else job.content)
        self._waiting.put((-size - (_AWAITED if is_awaited else 0), next(self._order), (style, job, future)))
        return future

    def close(self) -> None:
        for process in self._processes:
            self._waiting.put((float("-inf"), next(self._order), None))
            process.kill()
        for thread in self._threads:
            thread.join()
        self._folder.cleanup()

    def _serve(self, process: _Process) -> None:
        while task := self._waiting.get()[2]:
            style, job, future = task
            try:
                future.set_result(process.do(style, job))
            except Exception as problem:
                future.set_exception(problem)
        process.release()
