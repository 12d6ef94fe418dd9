"""Records what this version stores: `scripts/test tests/compatibility/record.py`.

Run it once for a release, and commit the new folder. A file that is there is left alone,
since it stands for what users have on their disks.
"""

import json
from pathlib import Path

import pytest

from custom_components import gateway_bridge
from custom_components.gateway_bridge.serve import ids
from homeassistant.helpers import entity_registry as er
from tests.common import call, until
from tests.guards.contracts import PASSWORD

from .common import CONNECTIONS, ENTRY_FIELDS, RELEASES, identities, kept_by_us

MANIFEST = Path(gateway_bridge.__file__).with_name("manifest.json")
FOLDER = RELEASES / json.loads(MANIFEST.read_text())["version"]


def write(name, content):
    FOLDER.mkdir(parents=True, exist_ok=True)
    with (FOLDER / f"{name}.json").open("x", encoding="utf-8") as file:
        print(json.dumps(content, indent=1, ensure_ascii=False), file=file)


@pytest.fixture
def stored(hass, hass_storage):
    """Return a function that unloads an entry, and returns all that it leaves behind."""

    async def unload(entry):
        assert await hass.config_entries.async_unload(entry.entry_id)
        row = entry.as_dict()
        return {
            "entry": {it: row[it] for it in ENTRY_FIELDS}
            | {"subentries_data": row["subentries"]},
            "stores": {
                key: it for key, it in hass_storage.items() if entry.entry_id in key
            },
            "identities": identities(hass, entry.entry_id),
        }

    return unload


async def test_record_served(hass, hass_storage, serve_api, name, stored, monkeypatch):
    # The ids of the lamp and of devices are to be stored ones, and the others derived.
    monkeypatch.setattr(
        ids, "_is_new", lambda it: getattr(it, "domain", "light") == "light"
    )
    monkeypatch.setattr("custom_components.gateway_bridge.serve.history.RING_SIZE", 1)
    api = await serve_api(name, areas=["hall"], labels=["panel"])
    if name == "gem":
        await api.admin.add_subentry(
            api.entry_id,
            "account",
            username="guarded",
            password=PASSWORD,
            deny=["macro"],
            two_factor=True,
            notify_action="notify.phone",
        )
        for action in ("switch.turn_off", "switch.turn_on"):
            await call(hass, action, "switch.gem_api_enabled")
    for request in api.requests():
        await api.ok(*request[:3])
    seen = await api.read()
    denial = await api.send("GET", api.listing, secret=None)
    history = await api.admin.act("request_history", api.entry_id)

    entities = er.async_get(hass).entities.values()
    write(
        f"served_{name}",
        await stored(api.admin.entry(api.entry_id))
        | {
            "instance": hass_storage["core.uuid"],
            "registry": {
                it.entity_id: [it.id, it.platform, it.unique_id]
                for it in entities
                if it.config_entry_id != api.entry_id
            },
            "installation": denial.headers["X-Gateway-Bridge"],
            "secret": api.secret,
            "seen": seen,
            "history": history,
        },
    )


@pytest.mark.parametrize("kind", CONNECTIONS)
async def test_record_connected(hass, hass_storage, admin, kind, stored):
    system = CONNECTIONS[kind]()
    async with system.simulator:
        await system.connect(hass, system.simulator.address)
        if kind == "ihost":
            await until(lambda: any(system.entry.entry_id in it for it in hass_storage))
        if kind == "wemo":
            await call(
                hass, "create_timer", system.switch, name="Morning", start="07:00"
            )
        seen = await kept_by_us(hass, system)
        write(f"connected_{kind}", await stored(system.entry) | {"seen": seen})
