"""The table of everything that an entry can be."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant

from ..const import CONF_SYSTEM, GEM, IHOST, IZOT, OPEN_WEMO, SERVE, WEMO
from ..helpers.storage import EntryStorage
from ..model import Client
from .gem import connection as gem
from .ihost import connection as ihost
from .izot import connection as izot
from .served import entry as served
from .wemo import connection as wemo


@dataclass(frozen=True, slots=True)
class System:
    """How to run one kind of entry."""

    create: Callable[[HomeAssistant, ConfigEntry, EntryStorage], Awaitable[Client]]
    platforms: Callable[[ConfigEntry], tuple[Platform, ...]]
    remove: Callable[[HomeAssistant, ConfigEntry], Awaitable[None]] | None = None
    """Undo what the entry left outside its own storage, once it is deleted."""


SYSTEMS: Mapping[str, System] = {
    IHOST: System(ihost.async_create, lambda _: ihost.PLATFORMS, ihost.async_remove),
    GEM: System(gem.async_create, lambda _: gem.PLATFORMS, gem.async_remove),
    IZOT: System(izot.async_create, lambda _: izot.PLATFORMS),
    OPEN_WEMO: System(wemo.async_create_bridge, lambda _: wemo.PLATFORMS),
    WEMO: System(wemo.async_create_direct, lambda _: wemo.PLATFORMS),
    SERVE: System(served.async_create, served.platforms, served.async_remove),
}


def system_of(entry: ConfigEntry) -> System:
    """Return how to run an entry."""
    return SYSTEMS[entry.data[CONF_SYSTEM]]
