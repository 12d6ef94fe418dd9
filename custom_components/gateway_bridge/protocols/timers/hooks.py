"""What timers need from Home Assistant, beyond storage and the time zone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from ...model import Device, Timer
from ...model.timer import Sun


@dataclass(frozen=True, slots=True, kw_only=True)
class TimerHooks:
    """The sun's times, the rights of timers' owners, and ways to warn the user."""

    sun: Sun | None = None
    """Without it, timers that follow the sun do not run."""
    may_act: Callable[[str, bool, Timer], bool] = lambda device_id, on, timer: True
    """Returns whether a timer's owner may switch a device on or off now."""
    on_left_on: Callable[[Device, Timer, datetime], None] = lambda *_: None
    """Reports a device that stays on because an edit removed the end of a run."""
    on_read: Callable[[Device, Sequence[Timer], Sequence[Timer]], None] = lambda *_: (
        None
    )
    """Reports a plug's timers and those that it has lost, after each read or edit."""


NO_HOOKS = TimerHooks()
