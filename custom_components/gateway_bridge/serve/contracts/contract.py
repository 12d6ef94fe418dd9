"""What it takes to serve one contract."""

from collections.abc import Callable
from dataclasses import dataclass

from homeassistant.const import Platform

from ...model import Device
from ...protocols.serving import Server
from ..host import EntryHost


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract:
    """One row of the table of contracts."""

    title: str
    create: Callable[[EntryHost], Server]
    carries: Callable[[Device], bool]
    domains: tuple[str, ...]
    """What the entity picker offers."""
    platforms: tuple[Platform, ...] = (Platform.SENSOR,)
    first_call: str
    """A path that answers without credentials, to try the new entry with."""
