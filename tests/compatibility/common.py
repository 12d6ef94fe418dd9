"""What recording a release and opening it have in common."""

from functools import partial
from pathlib import Path

from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.common import call
from tests.faults import systems
from tests.simulators.ihost import IHostSimulator, household
from tests.simulators.wemo import WemoSimulator

RELEASES = Path(__file__).with_name("releases")
ENTRY_FIELDS = (
    *("entry_id", "version", "minor_version", "title", "unique_id"),
    *("data", "options", "created_at"),
)


class MeteredIHost(systems.IHost):
    """An iHost with the plugs that keep an energy history."""

    def __init__(self):
        devices = [it for it in household() if "power-consumption" in str(it)]
        self.simulator = IHostSimulator(2, devices=devices)
        self.simulator.auto_confirm = True


class Wemo(systems.Wemo):
    """An Insight that gives out no rules, so that its timers are ours alone."""

    def __init__(self):
        self.simulator = WemoSimulator(fetch_rules=False)


CONNECTIONS = {
    "ihost": MeteredIHost,
    "gem": systems.Gem,
    "izot": partial(systems.Izot, whole=True),
    "open_wemo": systems.OpenWemo,
    "wemo": Wemo,
}


def identities(hass, entry_id):
    """Return what ties an entry's entities and devices to the user's changes to them."""
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry_id)
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry_id)
    return sorted(
        [f"{it.domain} {it.unique_id}" for it in entities]
        + [f"device {key}" for it in devices for _, key in it.identifiers]
    )


async def kept_by_us(hass, system):
    """Return a plug's timers."""
    if system.flow != "wemo":
        return None
    return await call(hass, "list_timers", system.switch, response=True)
