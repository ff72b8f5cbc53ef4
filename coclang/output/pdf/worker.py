"""A typesetting process: it answers jobs from its standard input until that closes."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

from coclang.base.stack import on_large_stack
from coclang.output.pdf.worker_messages import ExtractJob, Job, LaidOutPart, PageStyle

if TYPE_CHECKING:
    from coclang.output.pdf.typeset import Typesetter

NO_PANGO = b"!"  # begins the only reply of a process that cannot typeset, before the system's reason
TOO_LONG = 4  # an exit status

_MOST_MEMORY = 1800 * 2**20
_GARBAGE = 400_000  # objects


class _Watchdog(threading.Thread):
    """Ends the process when a job has had its share of the processor, however busy the machine is."""

    deadline = float("inf")

    def run(self) -> None:
        while time.process_time() < self.deadline:
            time.sleep(0.5)
        os._exit(TOO_LONG)


class _JobRunner:
    def __init__(self) -> None:
        self.style = PageStyle("", "", {})
        self._typesetter: Typesetter | None = None
        self._watchdog = _Watchdog(daemon=True)
        self._watchdog.start()

    def do(self, job: Job) -> LaidOutPart:
        self._watchdog.deadline = time.process_time() + job.seconds
        if isinstance(job, ExtractJob):
            from coclang.output.pdf.attachments import extract

            return extract(job)
        from coclang.output.pdf.typeset import Typesetter

        if not self._typesetter or self._typesetter.style is not self.style:
            self._typesetter = Typesetter(self.style)
        return self._typesetter.lay_out(job)

    def rest(self) -> None:
        self._watchdog.deadline = float("inf")


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # there may be a lower cap already
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))


def _send(replies: BinaryIO, reply: bytes) -> None:
    replies.write(len(reply).to_bytes(8, "big") + reply)
    replies.flush()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the build ends its own processes
    warnings.simplefilter("ignore")  # WeasyPrint would have us install system fonts and a subsetter
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    _cap_memory()
    # Layout makes millions of objects and frees few, so looking for garbage as it goes is wasted.
    gc.disable()
    try:
        import coclang.output.pdf.typeset  # noqa: F401
    except (OSError, AttributeError) as problem:  # the second is for a function that an old Pango lacks
        _send(replies, NO_PANGO + " ".join(str(problem).split()).encode(errors="replace"))
        return
    gc.freeze()
    runner = _JobRunner()
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        style, job = pickle.load(sys.stdin.buffer)
        runner.style = style or runner.style
        try:
            reply = b"+" + on_large_stack(partial(runner.do, job)).to_bytes()
        except MemoryError:
            os._exit(TOO_LONG)
        except Exception as problem:
            reply = b"-" + (str(problem) or type(problem).__name__).encode(errors="replace")
        runner.rest()
        _send(replies, reply)
        if gc.get_count()[0] > _GARBAGE:
            gc.collect()
