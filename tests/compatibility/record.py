"""Records what this version stores: `scripts/test tests/compatibility/record.py`.

Run it once for a release, and commit the new folder. An existing file is not replaced,
since it represents what users have on their disks. A recording fails if it leaves a
table empty or a form's field at its default, where no test could notice a loss.
"""

import json
from pathlib import Path

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service
import voluptuous as vol

from custom_components import gateway_bridge
from custom_components.gateway_bridge.serve import ids
from homeassistant.config_entries import SOURCE_USER
from homeassistant.data_entry_flow import section
from homeassistant.helpers import entity_registry as er
from tests.callers.common import act, add_guest
from tests.common import call, created, set_options, until
from tests.guards.contracts import PASSWORD, PUMP, TIMER
from tests.guards.owner_changes import NEW_TIMER, RIGHTS, settings
from tests.served_ids.common import PRIVATE, import_ids, old_id, turn_on
from tests.systems.ihost.connect.common import until_published
from tests.systems.open_wemo.common import energy

from .common import (
    CONNECTIONS,
    ENTRY_FIELDS,
    HOUR,
    NOON,
    RELEASES,
    Insight,
    add_labelled,
    auto_off_of,
    identities,
    stored_timers,
    timers_of,
)

MANIFEST = Path(gateway_bridge.__file__).with_name("manifest.json")
FOLDER = RELEASES / json.loads(MANIFEST.read_text())["version"]

OPTIONS = {
    "ihost": {
        "announce": True,
        "speaker_script": "script.speaker",
        "pairing_script": "script.pairing",
    },
    "gem": {"token_life": 600},
    "izot": {},
    "open_wemo": {
        "allowed_networks": ["127.0.0.2/32"],
        "allow_manage": True,
        "dialect": "bridge",
    },
}
COMMON_OPTIONS = {
    "areas": ["hall"],
    "labels": ["panel"],
    "exclude_entities": ["switch.safe"],
    "allow_remote": True,
    "allowed_origins": ["http://panel.example"],
}
ACCOUNTS = {
    "gem": {
        "guarded": {
            "allow": ["macro", "query"],
            "deny": ["macro"],
            "two_factor": True,
            "notify_action": "notify.phone",
            "email": "owner@example.com",
        },
    },
    "izot": {"viewer": {"read_only": True}, "former": {"is_active": False}},
}
UNUSED = {
    "ihost": ["clients"],  # Only release 0.1.0 stored tokens there.
    "gem": ["revoked_tokens"],  # Accounts have no lasting token.
    "izot": ["revoked_tokens"],
    "open_wemo": [],
}
ID_DETAILS = {
    "ihost": {
        "channel": "1",
        "shape": {
            "display_category": "switch",
            "model": "Old",
            "capabilities": [
                {"capability": "toggle", "permission": "1100", "name": "1"}
            ],
        },
    },
    "gem": {"shape": {"name": "old_name", "address": "1.2", "sort_index": 3}},
    "izot": {
        "channel": "relay",
        "shape": {"datapoints": [{"id": 70, "name": "relay"}]},
    },
    "open_wemo": {"shape": {"threshold": 5}},
}

pytestmark = pytest.mark.usefixtures("home", "clock")


def row_of(entry):
    row = entry.as_dict()
    return {field: row[field] for field in ENTRY_FIELDS} | {
        "subentries_data": row["subentries"]
    }


def fields_of(schema):
    """Yield a form's fields, including those in its sections."""
    for field, value in schema.schema.items():
        yield from fields_of(value.schema) if isinstance(value, section) else [field]


def left_at_default(flows, step, rows):
    """Close a form, and return the fields that every row leaves at the default."""
    flows.async_abort(step["flow_id"])
    unused = set()
    for field in fields_of(step["data_schema"]):
        default = None if field.default is vol.UNDEFINED else field.default()
        if all(row.get(field.schema) in (None, [], default) for row in rows):
            unused.add(field.schema)
    return unused - {"password", "key", "token"}  # These are stored as hashes.


async def check_forms_are_used(hass, entry, unused):
    if entry.supports_options:
        flows = hass.config_entries.options
        step = await flows.async_init(entry.entry_id)
        assert not left_at_default(flows, step, [entry.options]) - {*unused}
    for kind in entry.supported_subentry_types:
        flows = hass.config_entries.subentries
        step = await flows.async_init(
            (entry.entry_id, kind), context={"source": SOURCE_USER}
        )
        rows = [subentry.data for subentry in entry.get_subentries_of_type(kind)]
        assert not left_at_default(flows, step, rows)


@pytest.fixture
def record(hass, hass_storage, addon):
    """Return a function that unloads an entry, and records everything that it stored."""

    async def write(name, entry, unused=(), **more):
        await check_forms_are_used(hass, entry, unused)
        assert await hass.config_entries.async_unload(entry.entry_id)
        stores = {
            key: store
            for key, store in hass_storage.items()
            if entry.entry_id in key or key == "core.uuid"
        }
        for store in stores.values():
            assert {name for name, rows in store["data"].items() if not rows} <= {
                *unused
            }
        content = {
            "entry": row_of(entry),
            "stores": stores,
            "identities": identities(hass, entry.entry_id),
            "registry": {
                entity.entity_id: [entity.id, entity.platform, entity.unique_id]
                for entity in er.async_get(hass).entities.values()
                # As if core had lost the lamp's row in a power cut.
                if entity.platform != gateway_bridge.DOMAIN and entity.domain != "light"
            },
            "addon": addon.address,
        }
        FOLDER.mkdir(parents=True, exist_ok=True)
        with (FOLDER / f"{name}.json").open("x", encoding="utf-8") as file:
            print(json.dumps(content | more, indent=1, ensure_ascii=False), file=file)

    return write


async def run_the_washer(hass, api, clock):
    """Use 1 kW since ten last night, with a break at eleven, and then add a meter."""
    clock.moment = NOON - HOUR
    for action in ("switch.turn_off", "switch.turn_on"):
        await call(hass, action, "switch.washer")
        await hass.async_block_till_done()
    clock.moment = NOON
    await add_labelled(hass, energy(1))
    timer = TIMER | {"name": "Just after noon", "startTime": 12 * 3600 + 120}
    await api.ok("POST", f"{api.listing}/{api.ids['Heater']}/timers", timer)


async def add_callers(api):
    """Add a revoked, a paused and a limited caller. Return the limited one."""
    await act(api, "revoke_client", client_id=(await add_guest(api, "revoked")).id)
    await (await add_guest(api, "paused")).update(enabled=False)
    limits = RIGHTS | {"access": "control", "labels": ["panel"], "areas": ["hall"]}
    return await add_guest(api, **limits)


async def make_owners_changes(hass, api):
    """Assign and reserve an id, and let a limited caller act. Return its secret."""
    row = {"entity_id": PRIVATE, "id": old_id(api), "name": "Old"} | ID_DETAILS[
        api.name
    ]
    await import_ids(api, ids=[row, {"id": old_id(api, 41)}])
    guest = await add_callers(api)
    if api.name == "open_wemo":
        await guest.ok("POST", f"{api.listing}/{api.ids['Pump']}/timers", TIMER)
        await call(hass, "create_timer", PUMP, **NEW_TIMER)
    assert await turn_on(api, api.ids["Pump"], secret=guest.secret)
    return guest.secret


async def test_record_served(hass, serve_api, name, record, clock, monkeypatch):
    # Make the ids of the lamp and of devices stored ids, and the others derived ids.
    monkeypatch.setattr(
        ids, "_is_new", lambda row: getattr(row, "domain", "light") == "light"
    )
    monkeypatch.setattr("custom_components.gateway_bridge.serve.history.RING_SIZE", 1)
    clock.moment = NOON - 14 * HOUR
    api = await serve_api(name, **COMMON_OPTIONS | OPTIONS[name])
    entry = api.admin.entry(api.entry_id)
    async_mock_service(api.admin.hass, "notify", "phone")
    for username, fields in ACCOUNTS.get(name, {}).items():
        await api.admin.add_subentry(
            api.entry_id, "account", username=username, password=PASSWORD, **fields
        )

    unsaved = row_of(entry)
    for request in api.requests():
        await api.ok(*request[:3])
    if name == "izot":
        await api.ok("PATCH", f"/api/users/{api.ids['ann']}/", {"last_name": "Lee"})
    if name == "open_wemo":
        await run_the_washer(hass, api, clock)
    owners = {
        "guest": await make_owners_changes(hass, api),
        "settings": await settings(api),
        "id_rows": await act(api, "list_served_ids"),
        "timers": await timers_of(hass, PUMP) if name == "open_wemo" else None,
    }
    seen = await api.read()
    denial = await api.send("GET", api.listing, secret=None)
    if name == "gem":
        await call(hass, "switch.turn_off", "switch.gem_api_enabled")

    await record(
        f"served_{name}",
        entry,
        unused=[*UNUSED[name], "ssl"],  # The added plug's recording uses TLS.
        entry_after_power_cut=unsaved,
        installation=denial.headers["X-Gateway-Bridge"],
        secret=api.secret,
        ids=api.ids,
        seen=seen,
        history=await api.admin.act("request_history", api.entry_id),
        **owners,
    )


async def test_record_added_plug(serve_api, plug, record, use_certificate):
    use_certificate()
    options = COMMON_OPTIONS | OPTIONS["open_wemo"]
    api = await serve_api("open_wemo", ssl=True, **options)
    await add_callers(api)
    entry = api.admin.entry(api.entry_id)
    unsaved = row_of(entry)
    body = {"name": "Added", "host": "127.0.0.1", "port": plug.port}
    await api.ok("POST", api.listing, body)
    await record(
        "added_plug",
        entry,
        unused=["assigned_ids", "timers", "scheduler"],
        entry_after_power_cut=unsaved,
        secret=api.secret,
        ids={},
    )


async def publish(hass, system):
    """Publish entities, one of which the user renames. Return the iHost's rows."""
    selection = {"entities": [PUMP], "labels": ["panel"], "areas": ["hall"]}
    options = {f"publish_{name}": value for name, value in selection.items()}
    await set_options(hass, system.entry, ring_until_stopped=True, **options)
    await until_published(hass)
    ihost = system.simulator
    await ihost.rename(ihost.third_party()["Pump"]["serial_number"], "Well")
    return list(ihost.third_party().values())


async def schedule(hass, system):
    """Add a timer that a plug cannot store, and start an auto-off count."""
    await call(hass, "create_timer", system.switch, **NEW_TIMER)
    await call(hass, "number.set_value", auto_off_of(system), value=30)
    await call(hass, "switch.turn_on", system.switch)
    return {"timers": await timers_of(hass, system.switch), "auto_off": 30}


@pytest.mark.parametrize("kind", CONNECTIONS)
async def test_record_connected(hass, hass_storage, kind, record):
    system = CONNECTIONS[kind]()
    gateway = None
    more = {}
    async with system.simulator as simulator:
        if kind == "ihost":
            system.show_history({-2: 100, -1: 25})
        fields = {} if kind == "wemo" else {"verify_ssl": False}
        step = await system.submit(hass, simulator.address, **fields)
        system.entry = await created(hass, step)
        await system.until_pushing()
        if kind == "ihost":
            await until(
                lambda: any(system.entry.entry_id in key for key in hass_storage)
            )
            gateway = await publish(hass, system)
        if system.flow == "gem":
            await set_options(hass, system.entry, temperature_unit="°F")
        if kind == "gem_two_factor":
            gateway = simulator.sessions
        if kind == "wemo":
            await call(
                hass, "create_timer", system.switch, name="Morning", start="07:00"
            )
        if isinstance(system, Insight):
            await system.show_counter(1)  # It had counted 12 kWh, and was reset.
            more = await schedule(hass, system)
        await record(
            f"connected_{kind}",
            system.entry,
            kind=kind,
            gateway=gateway,
            seen=await stored_timers(hass, system),
            **more,
        )
