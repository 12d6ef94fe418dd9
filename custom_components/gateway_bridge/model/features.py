"""Optional features of a gateway, each as a `typing.Protocol`."""

from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable

from .timer import Schedule, Timer, TimerChanges

DEFAULT_VOLUME = 50
DEFAULT_DURATION = 5


@runtime_checkable
class SupportsPush(Protocol):
    """A client that receives changes over a connection that it keeps open."""

    async def listen(self, on_open: Callable[[], None]) -> None:
        """Follow the gateway's events for as long as one connection lasts.

        Return if the connection should be renewed. Raise if it broke.
        """


@runtime_checkable
class SupportsLogs(Protocol):
    """A gateway with logs of its own that help to explain a fault."""

    async def read_logs(self) -> dict[str, Any]:
        """Fetch the recent logs, without secrets."""


@runtime_checkable
class SupportsSounds(Protocol):
    """A gateway with built-in sounds. Volumes run from 0 to 100."""

    async def play_sound(self, sound: str, volume: int, duration: int) -> None:
        """Play a sound for `duration` seconds."""

    async def play_beep(self, beep: str, volume: int) -> None:
        """Play one of the short system sounds."""

    async def stop_sound(self) -> None:
        """Stop the sound that is playing."""


@runtime_checkable
class SupportsTimers(Protocol):
    """A gateway whose devices have timers. Edits of a device run one at a time."""

    async def list_timers(self, device_id: str) -> Schedule:
        """Read a device's timers, bypassing any cache."""

    async def create_timer(self, device_id: str, timer: Timer) -> Timer:
        """Add a timer, and return it as it was stored."""

    async def update_timer(
        self, device_id: str, timer_id: int, changes: TimerChanges
    ) -> Timer:
        """Change some fields of a timer, and return it as it was stored."""

    async def delete_timer(self, device_id: str, timer_id: int) -> None:
        """Delete a timer."""


@runtime_checkable
class SupportsPlugRules(SupportsTimers, Protocol):
    """A gateway whose plugs store timers themselves, and can lose them."""

    async def adopt_timers(self, device_id: str) -> tuple[Timer, ...]:
        """Have Home Assistant also run a plug's own timers. Return those it added."""

    def lost_timers(self, device_id: str) -> tuple[Timer, ...]:
        """Return the timers that a plug has lost."""

    async def forget_lost_timers(self, device_id: str) -> None:
        """Discard the timers that a plug has lost."""
