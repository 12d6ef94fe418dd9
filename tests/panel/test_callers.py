"""The commands of the Callers view."""

import asyncio

import pytest

from custom_components.gateway_bridge.serve import caller_admin
from homeassistant.helpers import area_registry as ar, entity_registry as er
from tests.common import add_subentry, call, issues, serve
from tests.packaging.common import read_json
from tests.serve.common import IHostCaller, own_port
from tests.serve.entities import Lock, Switch, add
from tests.simulators.addon import AddOn
from tests.systems.ihost.serve.common import CARD
from tests.systems.open_wemo.common import MORNING, PREFIX, Caller

ERRORS = read_json("translations/en.json")["config_panel"]["errors"]
SWITCHES = ["switch.fan", "switch.kettle", "switch.lamp", "switch.pump"]


class Page:
    """The Callers view, at one served API."""

    def __init__(self, socket, entry):
        self.socket = socket
        self.entry = entry
        self.api = {"config_entry_id": entry.entry_id}

    async def call(self, command, client_id, **fields):
        caller = self.api | {"client_id": client_id}
        return await self.socket.call(f"callers/{command}", **caller, **fields)

    async def create(self, name="Guest", **fields):
        fields = {"name": name, **fields}
        return await self.socket.call("callers/create", **self.api, fields=fields)

    async def listed(self):
        """Return the API as a page that opens now lists it."""
        reply = await self.socket.send("callers/subscribe")
        [api] = self.socket.events.pop()["apis"]
        await self.socket.client.send_json_auto_id(
            {"type": "unsubscribe_events", "subscription": reply["id"]}
        )
        await self.socket.client.receive_json()
        return api


@pytest.fixture
async def open_page(hass, open_socket):
    async def start(contract="ihost", **options):
        await add(hass, *map(Switch, ("Fan", "Kettle", "Lamp", "Pump", "Hidden")))
        entry = await serve(hass, contract, **{"entities": SWITCHES} | options)
        return Page(await open_socket(), entry)

    yield start
    for entry in hass.config_entries.async_entries("gateway_bridge"):
        await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
def ihost_caller(hass_client_no_auth):
    async def connect(token=None):
        return IHostCaller(await hass_client_no_auth(), token=token)

    return connect


def refusal(error):
    """Return the field and the text's key of an error that a form can show."""
    assert error["translation_key"] in ERRORS
    return error["translation_placeholders"]["field"], error["translation_key"]


async def test_list_shows_rights_and_last_use_but_no_secret(
    hass, open_page, ihost_caller
):
    page = await open_page()
    area = ar.async_get(hass).async_create("Guest room")
    created = await page.create(
        scope="selected",
        areas=[area.id],
        entities=SWITCHES,
        access="read",
        valid_until="2099-01-01T18:00:00Z",
        requests_per_minute=60,
    )
    assert created["token"] in created["curl"]
    await (await ihost_caller(created["token"])).devices()

    [caller] = (await page.listed())["callers"]
    assert caller.pop("last_used").endswith(":00+00:00")
    assert caller == {
        "client_id": created["client_id"],
        "name": "Guest",
        "username": None,
        "app_name": "",
        "networks": None,
        "status": "active",
        "access": "read",
        "selection": {"names": ["Guest room", "Fan", "Kettle"], "total": 5},
        "valid_from": None,
        "valid_until": "2099-01-01T18:00:00+00:00",
        "requests_per_minute": 60,
        "shares_budget_with": None,
        "last_address": "127.0.0.1",
    }


async def test_open_page_follows_an_action_and_an_unload(hass, open_page):
    page = await open_page()
    await page.socket.call("callers/subscribe")
    await page.socket.event()
    await call(hass, "create_client", name="Guest", enabled=False, **page.api)
    [api] = (await page.socket.event())["apis"]
    assert [caller["status"] for caller in api["callers"]] == ["paused"]

    await hass.config_entries.async_unload(page.entry.entry_id)
    [api] = (await page.socket.event())["apis"]
    assert not api["is_running"]
    error = await page.socket.error("callers/create", **page.api, fields={"name": "A"})
    assert error["translation_key"] == "service_config_entry_not_loaded"


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"name": " Taken "}, ("name", "name_taken")),
        ({"name": "a:b"}, ("name", "invalid_username")),
        ({"requests_per_minute": 0.5}, ("requests_per_minute", "invalid_budget")),
        ({"entities": ["switch.gone"]}, ("entities", "unknown_selection")),
        ({"scope": "all", "entities": SWITCHES}, ("scope", "scope_not_selected")),
        ({"valid_from": "soon"}, ("valid_from", "invalid_moment")),
        (
            {"valid_from": "2099-01-02 00:00:00", "valid_until": "2099-01-01 00:00:00"},
            ("valid_until", "ends_before_start"),
        ),
    ],
)
async def test_a_wrong_field_is_named(open_page, fields, expected):
    page = await open_page("izot")
    await page.create("Taken", password="secret")
    fields = {"name": "Guest", "password": "secret"} | fields
    error = await page.socket.error("callers/create", **page.api, fields=fields)
    assert refusal(error) == expected
    assert len(page.entry.subentries) == 1


async def test_the_limit_of_callers_is_explained(open_page, monkeypatch):
    monkeypatch.setattr(caller_admin, "MAX_CALLERS", 0)
    page = await open_page()
    error = await page.socket.error("callers/create", **page.api, fields={"name": "A"})
    assert refusal(error)[1] == "too_many_callers"


async def test_two_tabs_keep_each_others_edits(open_page, open_socket):
    fan, kettle, lamp, pump = SWITCHES
    first = await open_page()
    second = Page(await open_socket(), first.entry)
    guest = (await first.create(entities=[fan, kettle]))["client_id"]
    opened = {"entities": [fan, kettle]}

    await asyncio.gather(
        first.call(
            "update",
            guest,
            fields={"entities": [fan, lamp], "enabled": False},
            opened=opened,
        ),
        second.call(
            "update",
            guest,
            fields={"entities": [fan, kettle, pump], "name": "Visitor"},
            opened=opened,
        ),
    )
    fields = (await first.call("get", guest))["fields"]
    assert sorted(fields["entities"]) == [fan, lamp, pump]
    assert (fields["name"], fields["enabled"]) == ("Visitor", False)


async def test_an_edit_does_not_bring_a_revoked_caller_back(open_page):
    page = await open_page()
    guest = (await page.create())["client_id"]
    await page.call("revoke", guest)
    error = await page.socket.error(
        "callers/update", **page.api, client_id=guest, fields={"name": "Back"}
    )
    assert refusal(error)[1] == "caller_removed"
    assert not page.entry.subentries


async def test_reach_is_what_the_caller_is_served(hass, open_page, ihost_caller):
    page = await open_page()
    area = ar.async_get(hass).async_create("Hall")
    er.async_get(hass).async_update_entity("switch.lamp", area_id=area.id)
    guest = await page.create(entities=["switch.fan", "switch.hidden"], areas=[area.id])
    owner = await page.create("Owner")
    caller = await ihost_caller(owner["token"])
    async with AddOn() as addon:
        addon.attach(caller.session, caller.base, caller.token)
        await addon.register(addon.endpoint("Heater"))

    for created, count in ((owner, 5), (guest, 2)):
        reach = await page.call("reach", created["client_id"])
        served = await (await ihost_caller(created["token"])).devices()
        assert {*reach["entities"].values(), *reach["devices"].values()} == set(served)
        assert len(served) == count
    assert reach["not_exposed"] == ["switch.hidden"]


async def test_reach_skips_a_lock_in_an_area_and_names_denied_permissions(
    hass, open_page
):
    [lock] = await add(hass, Lock("Door"))
    page = await open_page("gem", entities=[lock, *SWITCHES])
    area = ar.async_get(hass).async_create("Hall")
    for entity_id in (lock, "switch.lamp"):
        er.async_get(hass).async_update_entity(entity_id, area_id=area.id)
    login = {"username": "guest", "password": "secret"}
    await add_subentry(
        hass, page.entry, "account", **login, areas=[area.id], deny=["macro"]
    )
    reach = await page.call("reach", *page.entry.subentries)
    assert list(reach["entities"]) == ["switch.lamp"]
    assert reach["missing_permissions"] == ["macro"]


async def test_holdings_are_the_callers_own(open_page, ihost_caller):
    page = await open_page()
    busy, idle = await page.create("Busy", entities=[]), await page.create("Idle")
    caller = await ihost_caller(busy["token"])
    async with AddOn() as addon:
        addon.attach(caller.session, caller.base, caller.token)
        await addon.register(addon.endpoint("Heater"))
    assert await caller.error("POST", "ui/cards", CARD) == 0
    streams = [await caller.speaking(version).listen() for version in (1, 2)]

    assert [
        (await page.call("get", created["client_id"]))["holdings"]
        for created in (busy, idle)
    ] == [
        {"devices": ["Heater"], "cards": 1, "streams": len(streams)},
        {"devices": [], "cards": 0, "streams": 0},
    ]


async def test_holdings_name_the_callers_timers(open_page, hass_client_no_auth):
    page = await open_page("open_wemo")
    session = await hass_client_no_auth()
    for name in ("Lamp", "Pump"):
        created = await page.create(f"Owner of {name}")
        caller = Caller(session, PREFIX, created["token"])
        await caller.ok("POST", f"/devices/{{{name}}}/timers", MORNING)
    holdings = (await page.call("get", created["client_id"]))["holdings"]
    assert holdings["timers"] == [{"name": "Morning On", "device": "Pump"}]


async def test_allowed_networks_are_a_caller(open_page):
    networks = ["192.0.2.0/24"]
    page = await open_page("open_wemo", **own_port(), allowed_networks=networks)
    await page.call("update", "allowed_networks", fields={"enabled": False})
    [caller] = (await page.listed())["callers"]
    assert (caller["networks"], caller["status"]) == (networks, "paused")
    await page.call("revoke", "allowed_networks")
    assert (await page.listed())["callers"] == []


async def test_a_link_request_is_answered_once(hass, open_page, ihost_caller):
    page = await open_page()
    socket = page.socket
    caller = await ihost_caller()
    for name in ("Stranger", "Tablet"):
        await caller.ask(name)
    stranger, tablet = (
        {"request_id": link["request_id"]} for link in (await page.listed())["links"]
    )

    await socket.call("callers/deny_link", **stranger)
    error = await socket.error("callers/allow_link", **stranger, fields={})
    assert refusal(error)[1] == "link_ended"
    fields = {"name": "Hall", "scope": "selected", "entities": ["switch.lamp"]}
    await socket.call("callers/allow_link", **tablet, fields=fields)

    assert issues(hass, "link_request") == []
    assert await caller.ask("Stranger") is None
    caller.token = await caller.ask("Tablet")
    assert list(await caller.devices()) == ["Lamp"]
    assert [row["name"] for row in (await page.listed())["callers"]] == ["Hall"]
