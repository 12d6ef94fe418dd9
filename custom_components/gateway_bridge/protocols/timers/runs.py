"""Notices an edit that leaves a device on by removing the end of a timer's run."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from ...model import Device, Kind, Timer
from .hooks import TimerHooks
from .scheduler import Zone


@contextmanager
def watching_runs(
    device: Callable[[], Device | None],
    timers: Callable[[], Iterable[Timer]],
    zone: Zone,
    hooks: TimerHooks,
) -> Iterator[None]:
    """Report the device if the block leaves it on with no run that will switch it off."""
    now = datetime.now(UTC)

    def pending_ends() -> list[tuple[Timer, datetime]]:
        return [
            (timer, end)
            for timer in timers()
            if timer.enabled and timer.end_action is False
            for start, end in timer.occurrences(now, now, zone(), hooks.sun)
            if end and start <= now < end
        ]

    before = pending_ends()
    try:
        yield
    finally:
        edited = device() if before and not pending_ends() else None
        if edited and edited.flag(Kind.ON_OFF) is not False:
            hooks.on_left_on(edited, *before[0])
