"""A home with every kind of entry, for recording a release and upgrading from it."""

from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from types import SimpleNamespace

from tests.simulators.addon import AddOn
from tests.simulators.gem import GemSimulator
from tests.simulators.ihost import IHostSimulator
from tests.simulators.izot import IzotSimulator
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.simulators.wemo import WemoSimulator

from .harness import DOMAIN

RECORDINGS = Path(__file__).with_name("upgrades")
WEMO = "switch.dehumidifier"
BRIDGE_KEY = "the-key-of-the-bridge"
CONFIGURATION = """
input_boolean:
  pump:
    name: Pump
  spare:
    name: Spare
  fountain:
    name: Fountain
  private:
    name: Private
input_button:
  chime:
    name: Chime
script:
  evening:
    alias: Evening
    sequence:
      - event: evening
"""


@asynccontextmanager
async def simulators():
    """Run one of each system. Only Home Assistant has the WeMo's timers."""
    running = SimpleNamespace(
        addon=AddOn(),
        ihost=IHostSimulator(),
        gem=GemSimulator(),
        izot=IzotSimulator(),
        open_wemo=OpenWemoSimulator(key=BRIDGE_KEY),
        wemo=WemoSimulator(name="Dehumidifier", fetch_rules=False),
    )
    async with AsyncExitStack() as stack:
        for simulator in vars(running).values():
            await stack.enter_async_context(simulator)
        yield running


async def registries(hass):
    """Return the integration's entities by entity id, and its devices by id."""
    entities = [
        row["entity_id"]
        for row in await hass.ws("config/entity_registry/list")
        if row["platform"] == DOMAIN
    ]
    rows = await hass.ws("config/entity_registry/get_entries", entity_ids=entities)
    fields = ("id", "unique_id", "config_entry_id", "device_id", "disabled_by")
    return {
        "entities": {
            entity_id: {field: row[field] for field in fields}
            for entity_id, row in rows.items()
        },
        "devices": {
            row["id"]: sorted(row["identifiers"])
            for row in await hass.ws("config/device_registry/list")
            if any(domain == DOMAIN for domain, _ in row["identifiers"])
        },
    }


async def available(hass):
    """Return the ids of the entities that are available."""
    states = await hass.states()
    return {key for key, state in states.items() if state["state"] != "unavailable"}


async def timers(hass):
    """Return the timers of the WeMo and of a served entity."""
    return await hass.call(
        f"{DOMAIN}.list_timers",
        return_response=True,
        entity_id=[WEMO, "input_boolean.pump"],
    )


def published(ihost):
    """Return the devices that are published to an iHost, by serial number."""
    return {key: row for key, row in ihost.devices.items() if key in ihost.registered}
