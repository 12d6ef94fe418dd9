"""Helpers for recording a release and for opening the recording."""

from datetime import datetime, timedelta
from functools import partial
import json
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.common import call, submit
from tests.faults import systems
from tests.serve.entities import add
from tests.simulators import gem, open_wemo
from tests.simulators.ihost import IHostSimulator, household
from tests.simulators.wemo import WemoSimulator

RELEASES = Path(__file__).with_name("releases")
ENTRY_FIELDS = (
    *("entry_id", "version", "minor_version", "title", "unique_id"),
    *("data", "options", "created_at"),
)
NOON = datetime(2026, 3, 18, 12, tzinfo=ZoneInfo("US/Pacific"))
"""When each recording ends, in the tests' time zone."""
HOUR = timedelta(hours=1)
METERS = {"plug-2": 1, ("meter-1", "1"): 2, ("meter-1", "2"): 3}
"""The iHost's meters. Each has its own factor, so their figures differ."""


def recorded(pattern, having="entry"):
    """Run a test once for each recording whose name matches, in every release.

    `having` names a key that older recordings lack, to leave those out.
    """
    files = [
        path
        for path in sorted(RELEASES.glob(f"*/{pattern}.json"))
        if having in json.loads(path.read_bytes())
    ]
    return pytest.mark.parametrize(
        "release",
        files,
        ids=lambda path: f"{path.parent.name}-{path.stem}",
        indirect=True,
    )


class MeteredIHost(systems.IHost):
    """An iHost with the plugs that keep an energy history."""

    def __init__(self):
        devices = [
            device for device in household() if "power-consumption" in str(device)
        ]
        self.simulator = IHostSimulator(2, devices=devices)
        self.simulator.auto_confirm = True

    def show_history(self, usages):
        """Set each meter's history to the usages, multiplied by the meter's factor.

        `usages` maps hours from noon to hundredths of a kWh.
        """
        for meter, factor in METERS.items():
            self.simulator.energy[meter] = [
                {
                    "start": (NOON + hour * HOUR).isoformat(),
                    "end": (NOON + (hour + 1) * HOUR).isoformat(),
                    "usage": usage * factor,
                }
                for hour, usage in usages.items()
            ]


class TwoFactorGem(systems.Gem):
    """A GEM account with a second factor, so only its stored token can log in again."""

    login = {"username": "owner", "password": gem.PASSWORD}

    async def submit(self, hass, host, **fields):
        step = await super().submit(hass, host, **fields)
        return await submit(hass, step, two_factor_token=self.simulator.mailbox[0].code)


class Insight:
    """A system with one metering plug."""

    energy: str
    """The entity id of its total energy sensor."""

    async def show_counter(self, kwh):
        """Set the plug's counter, and poll twice so that the jump is accepted."""
        self.set_counter(kwh)
        for _ in range(2):
            await self.entry.runtime_data.async_refresh()


class Wemo(Insight, systems.Wemo):
    """An Insight that does not serve its rules, so only the integration has its timers."""

    energy = "sensor.washing_machine_energy"

    def __init__(self):
        self.simulator = WemoSimulator(fetch_rules=False)

    def set_counter(self, kwh):
        self.simulator.meter.energy_total = kwh * 60_000_000


class OpenWemo(Insight, systems.OpenWemo):
    """A bridge with an Insight."""

    energy = "sensor.washer_energy"

    def set_counter(self, kwh):
        self.simulator.plugs[open_wemo.WASHER].total_kwh = kwh


CONNECTIONS = {
    "ihost": MeteredIHost,
    "gem": systems.Gem,
    "gem_two_factor": TwoFactorGem,
    "izot": partial(systems.Izot, whole=True),
    "open_wemo": OpenWemo,
    "wemo": Wemo,
}


def add_entry(hass, row):
    """Add a recorded entry, without setting it up."""
    created = datetime.fromisoformat(row.pop("created_at"))
    entry = MockConfigEntry(domain=DOMAIN, **row)
    object.__setattr__(entry, "created_at", created)
    entry.add_to_hass(hass)
    return entry


async def add_labelled(hass, entity):
    """Add an entity with the label that the recorded entries select."""
    await add(hass, entity)
    er.async_get(hass).async_update_entity(entity.entity_id, labels={"panel"})
    await hass.async_block_till_done()


def identities(hass, entry_id):
    """Return the unique ids of an entry's entities and the identifiers of its devices."""
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry_id)
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry_id)
    return sorted(
        [f"{entity.domain} {entity.unique_id}" for entity in entities]
        + [f"device {key}" for device in devices for _, key in device.identifiers]
    )


async def stored_timers(hass, system):
    """Return a WeMo's timers, or None for any other system."""
    if system.flow != "wemo":
        return None
    return await timers_of(hass, system.switch)


async def timers_of(hass, entity_id):
    """Return the response of `list_timers`."""
    return await call(hass, "list_timers", entity_id, response=True)


def auto_off_of(system):
    """Return the entity id of the Auto-off number of a system's switch."""
    return f"number.{system.switch.removeprefix('switch.')}_auto_off"
