"""Every kind of config entry: a connection to each system, and a served API."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry

from ..const import CONF_SYSTEM, SERVE
from . import served
from .gateways import GATEWAYS
from .system import System

SYSTEMS: Mapping[str, System[Any]] = {**GATEWAYS, SERVE: served.SYSTEM}


def system_of(entry: ConfigEntry) -> System[Any]:
    """Return the system that runs an entry."""
    return SYSTEMS[entry.data[CONF_SYSTEM]]
