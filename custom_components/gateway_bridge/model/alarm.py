"""A gateway's alarm and siren."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from .capability import Value

UNTIL_STOPPED = -1
"""The duration of a sound that plays until it is stopped."""


@runtime_checkable
class SupportsAlarmEvents(Protocol):
    """A gateway that sends an event when its alarm starts or ends."""

    def subscribe_alarm(self, listener: Callable[[Value], None]) -> Callable[[], None]:
        """Pass each event's raw value on, and return a function that unsubscribes."""
