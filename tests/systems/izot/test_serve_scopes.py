"""Accounts with their own entities, access and lifetime."""

import asyncio

import pytest

from custom_components.gateway_bridge.protocols.izot.server.replies import Replies
from custom_components.gateway_bridge.protocols.serving import scopes
from custom_components.gateway_bridge.systems.izot.serving import IzotHooks
from homeassistant.helpers import entity_registry as er, label_registry as lr
from tests.common import call
from tests.serve.entities import Switch
from tests.simulators.izot import PASSWORD

from .common import PushButton
from .test_serve_pages import log_in, open_page

PUMP_ONLY = {"scope": "selected", "entities": ["switch.pump"]}
ON = {"value": "on"}
NEW = {"username": "friend", "password": PASSWORD}


@pytest.fixture
def act(hass, api):
    """Return a function that calls an action on the served API."""

    def act(action, **data):
        response = action in {"create_client", "list_clients", "request_history"}
        entry_id = api.entry.entry_id
        return call(hass, action, config_entry_id=entry_id, response=response, **data)

    return act


@pytest.fixture
def create(api, act):
    """Return a function that adds an account, and returns a caller with its login."""

    async def create(name="guest", **fields):
        reply = await act("create_client", name=name, password=PASSWORD, **fields)
        caller = api.user(name)
        caller.id = reply["client_id"]
        await api.get("users/")  # Numbers the users in the order of their creation.
        return caller

    return create


async def test_lists_hold_only_the_scope_in_every_format(api, create):
    guest = await create(**PUMP_ONLY)
    for query in ("", "?depth=2", "?ordering=-name", "?ids=1,2,3,4,5"):
        assert await guest.ids(f"devices/{query}") == [2]
        assert await guest.ids(f"datapoints/{query}") == [4]
    assert await guest.ids("devices/?search=lamp") == []
    assert await guest.ids("datapoints/?device=1") == []
    for suffix in ("xml", "yaml", "api"):
        text = (await guest.send("GET", f"devices/.{suffix}?depth=2")).text
        assert [name for name in ("Lamp", "Pump", "Probe") if name in text] == ["Pump"]
    assert await api.ids("devices/") == [1, 2, 3]


async def test_resource_outside_the_scope_answers_as_an_unknown_one(create, lamp):
    guest = await create(access="manage", **PUMP_ONLY)
    for methods, path in (
        ("GET PUT PATCH DELETE", "devices/{}/"),
        ("GET PUT PATCH DELETE", "datapoints/{}/"),
        ("GET", "devices/{}/datapoints/"),
        ("PUT POST", "devices/{}/wink/"),
        ("PUT POST", "devices/{}/poll/"),
    ):
        for method in methods.split():
            hidden = await guest.send(method, path.format(1), ON)
            unknown = await guest.send(method, path.format(99), ON)
            assert (hidden.status, hidden.text) == (404, unknown.text)
    for path in ("devices/", "datapoints/"):
        body = [{"id": number, "value": "bad", "notes": 7} for number in (1, 99)]
        assert (await guest.send("PATCH", path, body)).json == [
            {"id": ["Not found"]}
        ] * 2
    assert not lamp.commands


async def test_cached_list_follows_labels_and_values(hass, create, lamp):
    label = lr.async_get(hass).async_create("Guest").label_id
    guest = await create(scope="selected", labels=[label])

    async def set_labels(*labels):
        er.async_get(hass).async_update_entity(lamp.entity_id, labels=set(labels))
        await hass.async_block_till_done()

    async def state():
        rows = await guest.get("datapoints/")
        return [row["value"] for row in rows if row["name"] == "state"]

    assert await state() == []
    await set_labels(label)
    assert await state() == ["off"]
    lamp.report(is_on=True)
    assert await state() == ["on"]
    await set_labels()
    lamp.report(is_on=False)
    await set_labels(label)
    assert await state() == ["off"]
    await set_labels()
    assert await state() == []


async def test_lists_stay_correct_when_the_cache_is_full(create, pump, monkeypatch):
    monkeypatch.setattr(scopes, "MAX_CACHED_ROWS", 1)
    first = await create("first", **PUMP_ONLY)
    second = await create("second", scope="selected", entities=["sensor.probe"])
    for is_on, value in ((False, "off"), (True, "on")):
        pump.report(is_on=is_on)
        assert [row["value"] for row in await first.get("datapoints/")] == [value]
        assert await second.ids("datapoints/") == [5]


@pytest.mark.parametrize("access", ["read", "control", "manage"])
async def test_each_route_needs_its_access(create, access):
    guest = await create(access=access)
    levels = ["read", "control", "manage"]
    for needed, method, path, body in (
        ("read", "GET", "devices/2/datapoints/", None),
        ("read", "OPTIONS", "devices/", None),
        ("read", "GET", "users/4/", None),
        ("control", "PATCH", "datapoints/4/", ON),
        ("control", "PUT", "datapoints/", [{"id": 4, **ON}]),
        ("control", "POST", "devices/2/poll/", None),
        ("manage", "PATCH", "datapoints/4/", {"notes": "mine"}),
        ("manage", "PATCH", "devices/2/", {"hidden": True}),
        ("manage", "PUT", "devices/", [{"id": 2, "categories": "a"}]),
        ("manage", "DELETE", "datapoints/4/", None),
        ("manage", "DELETE", "devices/2/", None),
        ("manage", "POST", "users/", NEW),
        ("manage", "PATCH", "users/4/", {"first_name": "Gus"}),
        ("manage", "DELETE", "users/2/", None),
    ):
        status = (await guest.send(method, path, body)).status
        is_allowed = levels.index(access) >= levels.index(needed)
        assert status in ({200, 201, 204} if is_allowed else {403}), (method, path)


async def test_control_may_send_notes_back_but_not_change_them(api, create, pump):
    await api.ok("PATCH", "datapoints/4/", {"notes": "the owner's"})
    guest = await create()
    row = await guest.get("datapoints/4/") | ON

    assert (await guest.send("PUT", "datapoints/4/", row | {"notes": ""})).status == 403
    assert not pump.commands
    assert (await guest.ok("PUT", "datapoints/4/", row))["value"] == "on"


async def test_page_follows_the_accounts_access_and_lifetime(api, act, create):
    guest = await create()
    browser = api.user()
    await log_in(browser, "guest")
    form = "/forms/datapoints/4/"
    assert form in (await open_page(browser, "datapoints/4/")).forms

    await act("update_client", client_id=guest.id, access="read")
    assert form not in (await open_page(browser, "datapoints/4/")).forms

    for enabled, status in ((False, 403), (True, 200)):
        await act("update_client", client_id=guest.id, enabled=enabled)
        assert (await guest.send("GET", "devices/")).status == status
        assert (await browser.send("GET", "devices/")).status == 403


async def test_scoped_wink_needs_the_identify_button_in_the_scope(hass, serve_api):
    box = {"device_info": {"identifiers": {("fake", "box")}, "name": "Box"}}
    relay = Switch("Relay", **box)
    identify = PushButton("Identify", device_class="identify", **box)
    api = await serve_api(relay, identify)
    [number] = await api.ids("devices/?search=relay")
    for name, entities, status, presses in (
        ("narrow", [relay], 400, []),
        ("wide", [relay, identify], 200, ["press"]),
    ):
        await call(
            hass,
            "create_client",
            config_entry_id=api.entry.entry_id,
            response=True,
            name=name,
            password=PASSWORD,
            scope="selected",
            entities=[entity.entity_id for entity in entities],
        )
        reply = await api.user(name).send("POST", f"devices/{number}/wink/")
        assert (reply.status, identify.commands) == (status, presses)


async def test_new_user_gets_its_creators_rights(api, act, create):
    end = "2099-01-01T00:00:00+00:00"
    guest = await create(access="manage", valid_until=end, **PUMP_ONLY)

    await guest.ok("POST", "users/", NEW | {"scope": "all", "is_staff": True})

    assert await api.user("friend").ids("devices/") == [2]
    rows = {row["name"]: row for row in (await act("list_clients"))["clients"]}
    assert rows["friend"]["valid_until"] == rows["guest"]["valid_until"] is not None


@pytest.mark.parametrize(
    "limit", [PUMP_ONLY, {"valid_until": "2099-01-01T00:00:00+00:00"}]
)
async def test_staff_cannot_reach_a_user_with_more_rights(api, create, limit):
    guest = await create(access="manage", **limit)
    await create("lesser", access="read", **limit)

    assert await guest.ids("users/") == [4, 5]
    for method in ("GET", "PATCH", "DELETE"):
        assert (await guest.send(method, "users/1/", {"password": "x"})).status == 404
    assert await api.ids("users/") == [1, 2, 3, 4, 5]
    await guest.ok("PATCH", "users/5/", {"password": "x"})


async def test_staff_without_manage_access_sees_only_itself(create):
    guest = await create()
    await create("lesser", access="read")
    assert await guest.ids("users/") == [4]


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("POST", "users/", NEW),
        ("PATCH", "users/5/", {"password": "x"}),
        ("DELETE", "users/5/", None),
    ],
)
async def test_staff_narrowed_before_the_save_changes_no_user(
    api, act, create, monkeypatch, method, path, body
):
    both = PUMP_ONLY | {"entities": ["switch.pump", "light.lamp"]}
    guest = await create(access="manage", **both)
    other = await create("other", **both)
    store = IzotHooks.store_account

    async def narrow_and_store(*arguments):
        await asyncio.create_task(act("update_client", client_id=guest.id, **PUMP_ONLY))
        return await store(*arguments)

    monkeypatch.setattr(IzotHooks, "store_account", narrow_and_store)

    assert (await guest.send(method, path, body)).status == 403
    assert await api.ids("users/") == [1, 2, 3, 4, 5]
    assert await other.ids("users/") == [5]


async def test_list_drops_an_entity_that_leaves_the_scope_while_it_is_written(
    act, create, monkeypatch
):
    guest = await create(scope="selected", entities=["switch.pump", "light.lamp"])
    send = Replies.send

    async def narrow_and_send(*arguments, **page):
        await asyncio.create_task(act("update_client", client_id=guest.id, **PUMP_ONLY))
        return await send(*arguments, **page)

    monkeypatch.setattr(Replies, "send", narrow_and_send)

    assert await guest.ids("devices/?depth=2") == [2]


async def test_bulk_write_stops_when_the_scope_narrows(act, create, lamp, pump):
    guest = await create(scope="selected", entities=["switch.pump", "light.lamp"])
    turn_on = pump.async_turn_on

    async def narrow_and_turn_on():
        await asyncio.create_task(act("update_client", client_id=guest.id, **PUMP_ONLY))
        await turn_on()

    pump.async_turn_on = narrow_and_turn_on

    reply = await guest.send("PATCH", "datapoints/", [{"id": 4, **ON}, {"id": 1, **ON}])

    assert reply.status in {403, 404}
    assert (pump.commands, lamp.commands) == (["turn_on"], [])


async def test_history_has_the_entity_the_values_and_the_outcome(act, create, pump):
    guest = await create(**PUMP_ONLY)
    await guest.ok("PATCH", "datapoints/4/", ON)
    await guest.send("PATCH", "datapoints/4/", {"value": "sideways"})
    await guest.send("PATCH", "datapoints/1/", ON)
    pump.report(available=False)
    await guest.send("PATCH", "datapoints/4/", ON)

    rows = (await act("request_history", client_id=guest.id))["requests"][::-1]

    assert [(row["entity_ids"], row["outcome"]) for row in rows] == [
        (["switch.pump"], "done"),
        (["switch.pump"], "refused"),
        ([], "refused"),
        (["switch.pump"], "failed"),
    ]
    assert "True" in str(rows[0]["values"])


async def test_new_username_replaces_the_name_from_the_entrys_page(hass, api, create):
    guest = await create()
    subentry = api.entry.subentries[guest.id]
    hass.config_entries.async_update_subentry(api.entry, subentry, title="Visitor")
    await hass.async_block_till_done()

    await api.ok("PATCH", "users/4/", {"username": "lodger"})

    assert subentry.title == "lodger"
