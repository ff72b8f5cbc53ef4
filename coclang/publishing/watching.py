"""Waiting for a filing's files to change."""

from __future__ import annotations

import time
from collections.abc import Iterator
from threading import Event

from watchfiles import watch

from coclang.base.files import StampedDisk

_PAUSE = 0.02  # seconds of quiet, after which a save counts as finished
_LOOK = 0.5  # seconds between looks, for a folder that sends no news of its changes, such as a network's


def wait_for_change(disk: StampedDisk, stop: Event | None = None) -> None:
    """Return once anything that was read from a disk has changed, or `stop` is set."""
    wakings = _wakings(disk, stop or Event())
    while disk.is_current() and next(wakings, False):
        pass
    # An editor saves in several steps.
    seen = None
    while (now := disk.stamps_now()) != seen:
        seen = now
        time.sleep(_PAUSE)


def _wakings(disk: StampedDisk, stop: Event) -> Iterator[bool]:
    """Yield whenever there may have been a change."""
    folders = {path.parent for path in disk.stamps_now() if path.parent.is_dir()}
    try:
        for _ in watch(
            *folders,
            watch_filter=None,
            step=5,
            debounce=50,
            recursive=False,
            stop_event=stop,
            rust_timeout=round(1000 * _LOOK),
            yield_on_timeout=True,
        ):
            yield True
    except (OSError, RuntimeError):  # the system will watch no more folders, or one has just gone
        while not stop.wait(_LOOK):
            yield True
