"""The table of everything that an entry can be."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant

from ..const import CONF_SYSTEM, GEM, IHOST, IZOT, OPEN_WEMO, SERVE, WEMO
from ..helpers.storage import EntryStorage
from ..model import Client
from .gem import connection as gem_connection
from .ihost import connection as ihost_connection
from .izot import connection as izot_connection
from .served import entry as served_entry
from .wemo import connection as wemo_connection


@dataclass(frozen=True, slots=True)
class System:
    """How to run one kind of entry."""

    create: Callable[[HomeAssistant, ConfigEntry, EntryStorage], Awaitable[Client]]
    platforms: Callable[[ConfigEntry], tuple[Platform, ...]]
    remove: Callable[[HomeAssistant, ConfigEntry], Awaitable[None]] | None = None
    """Undo what the entry left outside its own storage, once it is deleted."""


SYSTEMS: Mapping[str, System] = {
    IHOST: System(
        ihost_connection.async_create,
        lambda _: ihost_connection.PLATFORMS,
        ihost_connection.async_remove,
    ),
    GEM: System(
        gem_connection.async_create,
        lambda _: gem_connection.PLATFORMS,
        gem_connection.async_remove,
    ),
    IZOT: System(izot_connection.async_create, lambda _: izot_connection.PLATFORMS),
    OPEN_WEMO: System(
        wemo_connection.async_create_bridge, lambda _: wemo_connection.PLATFORMS
    ),
    WEMO: System(
        wemo_connection.async_create_direct, lambda _: wemo_connection.PLATFORMS
    ),
    SERVE: System(
        served_entry.async_create, served_entry.platforms, served_entry.async_remove
    ),
}


def system_of(entry: ConfigEntry) -> System:
    """Return how to run an entry."""
    return SYSTEMS[entry.data[CONF_SYSTEM]]
