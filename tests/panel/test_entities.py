"""The commands of the Entities view that list and explain."""

import asyncio
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.panel import entity_rows
from custom_components.gateway_bridge.panel.commands import SNAPSHOT_INTERVAL
from custom_components.gateway_bridge.panel.entity_overview import EntityOverview
from custom_components.gateway_bridge.serve.withdrawals import async_withdraw
from homeassistant.const import EntityCategory
from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er
import homeassistant.util.dt as dt_util
from tests.common import make_older, serve
from tests.guards.contracts import APIS, CHIME, PUMP, SPARE
from tests.guards.fixtures import addon, admin, api, name, serve_api
from tests.serve.common import own_port
from tests.served_ids.common import ids, old_id, set_id, shown

__all__ = ["addon", "admin", "api", "name", "serve_api"]

LABEL = "shared"


async def listed(socket, entry_id):
    return (await socket.call("entities/list", config_entry_id=entry_id))["rows"]


def by_entity(rows):
    return {part["entity_id"]: row | part for row in rows for part in row["entities"]}


def register(hass, entity_id, state="on", **changes):
    """Add an entity that has the label."""
    domain, _, object_id = entity_id.partition(".")
    registry = er.async_get(hass)
    registry.async_get_or_create(
        domain, "test", object_id, suggested_object_id=object_id
    )
    registry.async_update_entity(entity_id, **{"labels": {LABEL}} | changes)
    if state:
        hass.states.async_set(entity_id, state)


async def reason(socket, entry, entity_id):
    await socket.call(
        "entities/explain", config_entry_id=entry.entry_id, entity_id=entity_id
    )
    return (await socket.event())["reason"]


async def test_the_rows_have_the_ids_that_the_action_lists(api, open_socket):
    await set_id(api, PUMP, old_id(api), name="Old pump")
    expected = await ids(api)
    rows = by_entity(await listed(await open_socket(), api.entry_id))
    assert {key: row["id"] for key, row in rows.items() if row["id"]} == expected
    assert (rows[PUMP]["source"], rows[PUMP]["name"]) == ("assigned", "Old pump")
    assert rows[SPARE]["source"] == "automatic"
    without = {row["source"] for row in rows.values() if not row["id"]}
    assert without - {None} == ({"plug"} if api.name == "open_wemo" else set())


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_an_open_view_gives_out_no_number(hass, admin, name, open_socket):
    api = APIS[name](admin)
    api.attach(await admin.serve(name, entities=[PUMP, SPARE]))
    socket = await open_socket()
    await socket.call("entities/subscribe")
    await socket.event()
    rows = await listed(socket, api.entry_id)
    assert [(row["id"], row["source"]) for row in rows] == [(None, "pending")] * 2
    assert (
        hass.config_entries.async_get_entry(
            api.entry_id
        ).runtime_data.api.server.issued_ids()
        == {}
    )

    api.secret = await api.admit("panel")
    overview = EntityOverview(hass, None)
    before = overview.build()
    numbers = await shown(api)
    assert overview.build() != before
    overview.stop()
    rows = await listed(socket, api.entry_id)
    assert {row["id"]: row["name"] for row in rows} == numbers


async def test_zones_macros_channels_and_reserved_ids(hass, admin, open_socket):
    for sensor, unit in (("humidity", "%"), ("temperature", "°C")):
        attributes = {"device_class": sensor, "unit_of_measurement": unit}
        hass.states.async_set(f"sensor.{sensor}", "20", attributes)
    api = APIS["gem"](admin)
    api.attach(await admin.serve("gem", entities=[PUMP]))
    await set_id(api, PUMP, 1, name="Left behind")
    for entity_id in (PUMP, CHIME):
        await set_id(api, entity_id, 2)
    await set_id(api, "sensor.humidity", 3, name="Cellar")
    await set_id(api, "sensor.temperature", 3, channel="temperature")

    async def table():
        return {
            (row["table"], row["id"], row["name"]): [
                tuple(part.values()) for part in row["entities"]
            ]
            for row in await listed(await open_socket(), api.entry_id)
        }

    assert await table() == {
        ("zone", 1, "Left behind"): [],
        ("zone", 2, "Pump"): [(PUMP, None, None)],
        ("macro", 2, "Chime"): [(CHIME, None, None)],
        ("zone", 3, "Cellar"): [
            ("sensor.humidity", None, None),
            ("sensor.temperature", "temperature", None),
        ],
    }


async def test_each_reason_is_explained_and_listed_if_selected(hass, open_socket):
    register(hass, "switch.served")
    register(hass, "switch.other", labels=set())
    register(hass, "switch.excluded")
    register(hass, "switch.withdrawn")
    register(hass, "switch.disabled", None, disabled_by=er.RegistryEntryDisabler.USER)
    register(hass, "switch.hidden", hidden_by=er.RegistryEntryHider.USER)
    register(hass, "switch.setting", entity_category=EntityCategory.CONFIG)
    register(hass, "switch.silent", None)
    register(hass, "lock.door", "locked")
    register(hass, "siren.new")
    register(hass, "media_player.radio")
    register(hass, "cover.garage", None)
    hass.states.async_set("cover.garage", "open", {"device_class": "garage"})
    entry = await serve(
        hass,
        "gem",
        entities=["switch.gone"],
        labels=[LABEL],
        exclude_entities=["switch.excluded"],
    )
    make_older(hass, entry)
    await hass.config_entries.async_reload(entry.entry_id)
    async_withdraw(hass, entry, "switch.withdrawn")
    hass.states.async_set("cover.garage", "unavailable")
    await hass.async_block_till_done()
    selected = {
        "switch.served": None,
        "switch.excluded": "excluded",
        "switch.withdrawn": "withdrawn",
        "switch.disabled": "disabled",
        "switch.hidden": "hidden",
        "switch.setting": "category",
        "switch.silent": "no_state",
        "switch.gone": "no_entity",
        "lock.door": "guards_access",
        "cover.garage": "guards_access",
        "siren.new": "new_type",
        "media_player.radio": "unsupported",
    }
    own, *_ = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    others = {"switch.other": "not_selected", own.entity_id: "would_loop"}
    socket = await open_socket()
    rows = by_entity(await listed(socket, entry.entry_id))
    assert {key: row["reason"] for key, row in rows.items()} == selected
    assert {
        entity_id: await reason(socket, entry, entity_id)
        for entity_id in selected | others
    } == selected | others


async def test_nothing_is_explained_while_the_api_is_not_running(hass, open_socket):
    entry = await serve(hass, "gem")
    socket = await open_socket()
    hass.set_state(CoreState.starting)
    assert await reason(socket, entry, "switch.any") == "not_running"
    hass.set_state(CoreState.running)
    await hass.config_entries.async_unload(entry.entry_id)
    assert await reason(await open_socket(), entry, "switch.any") == "not_running"


async def test_the_revision_changes_only_with_the_rows(hass):
    register(hass, "switch.lamp")
    register(hass, "sensor.late", None)
    entry = await serve(hass, "ihost", labels=[LABEL])
    overview = EntityOverview(hass, entry.entry_id)
    revisions = [overview.build()["details"]["revision"]]

    async def has_changed():
        await hass.async_block_till_done()
        revisions.append(overview.build()["details"]["revision"])
        return revisions[-1] != revisions[-2]

    for state in ("off", "unavailable", "on"):
        hass.states.async_set("switch.lamp", state)
        assert not await has_changed()
    hass.states.async_set("switch.lamp", "on", {"friendly_name": "Renamed"})
    assert await has_changed()
    hass.states.async_set("sensor.late", "unsupported text")
    assert await has_changed()
    register(hass, "lock.door", None)
    assert await has_changed()
    async_withdraw(hass, entry, "lock.door")
    assert await has_changed()
    await hass.config_entries.async_reload(entry.entry_id)
    assert await has_changed()
    assert not await has_changed()
    overview.stop()


async def test_a_subscription_builds_no_rows_and_leaves_no_listener(hass, open_socket):
    await serve(hass, "ihost")
    socket = await open_socket()

    def listeners():
        return hass.bus.async_listeners()[er.EVENT_ENTITY_REGISTRY_UPDATED]

    before = listeners()
    with patch.object(entity_rows.EntityRows, "async_all") as build:
        reply = await socket.send("entities/subscribe")
        for _ in range(3):
            async_fire_time_changed(hass, dt_util.utcnow() + SNAPSHOT_INTERVAL)
            await hass.async_block_till_done()
    build.assert_not_called()
    assert listeners() > before
    await socket.client.send_json_auto_id(
        {"type": "unsubscribe_events", "subscription": reply["id"]}
    )
    assert (await socket.client.receive_json())["success"]
    assert listeners() == before


async def test_a_long_list_lets_other_work_run(hass, monkeypatch):
    monkeypatch.setattr(entity_rows, "STEPS_PER_TURN", 1)
    for number in range(5):
        register(hass, f"switch.s{number}")
    entry = await serve(hass, "ihost", labels=[LABEL])
    rows = entity_rows.EntityRows(entry.runtime_data.api)
    listing = hass.async_create_task(rows.async_all())
    await asyncio.sleep(0)
    assert not listing.done()
    er.async_get(hass).async_remove("switch.s4")
    assert "switch.s4" not in by_entity(await listing)


async def test_the_overview_has_the_urls_of_the_shown_api(
    hass, open_socket, socket_enabled
):
    await serve(hass, "ihost")
    port = own_port()
    entry = await serve(hass, "gem", **port)
    socket = await open_socket()
    await socket.call("entities/subscribe", config_entry_id=entry.entry_id)
    overview = await socket.event()
    assert len(overview["apis"]) == 2
    urls = overview["details"]["urls"]
    assert urls["document"] == f"{urls['base']}/openapi.json"
    assert urls["base"].endswith("/api/gateway_bridge/gem")
    assert urls["own_document"] == f"http://127.0.0.1:{port['port']}/openapi.json"

    await hass.config_entries.async_unload(entry.entry_id)
    assert (await socket.event())["details"] is None
    await hass.config_entries.async_remove(entry.entry_id)
    assert (await socket.event())["details"]["contract"] == "ihost"
