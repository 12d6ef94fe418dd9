"""Callers' rights, the link dialog's fields, and the tokens of release 0.1.0."""

from copy import deepcopy

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.protocols.serving import digest, scopes
from homeassistant.components.repairs import repairs_flow_manager
from tests.common import add_subentry, call, issues, set_options
from tests.serve.common import ON, IHostCaller
from tests.serve.entities import AlarmPanel, Switch, Thermostat, add
from tests.simulators.addon import camera_body

from .common import CARD, both_versions, reload, revoke_oldest

OLD_TOKEN = "622824b5-0000-4000-8000-000000000000"
OLD_ROW = {
    "digest": digest(OLD_TOKEN),
    "app_name": "Old",
    "address": "127.0.0.1",
    "created": "2026-01-01T00:00:00+00:00",
}
PUMP_ONLY = {"scope": "selected", "entities": ["switch.pump"]}
CAMERA = camera_body("rtsp://127.0.0.1/door", name="Door")


@pytest.fixture
def house():
    return AlarmPanel("House")


@pytest.fixture
async def caller(serve_ihost, house):
    return await serve_ihost(Switch("Pump"), Switch("Heater"), house)


async def act(hass, caller, action, **data):
    entry_id = caller.entry.entry_id
    return await call(hass, action, response=True, config_entry_id=entry_id, **data)


async def last_request(hass, caller):
    return (await act(hass, caller, "request_history", limit=1))["requests"][0]


async def open_dialog(hass, caller, app_name):
    assert await caller.ask(app_name) is None
    context = {"issue_id": issues(hass, "link_request")[-1].issue_id}
    return await repairs_flow_manager(hass).async_init(DOMAIN, context=context)


async def answer(hass, step, **fields):
    return await repairs_flow_manager(hass).async_configure(step["flow_id"], fields)


async def link(hass, caller, app_name="Guest", version=2, **fields):
    await answer(hass, await open_dialog(hass, caller, app_name), **fields)
    token = await caller.ask(app_name)
    return IHostCaller(caller.session, token=token, version=version)


async def test_dialog_suggests_control_and_without_fields_limits_nothing(hass, caller):
    step = await open_dialog(hass, caller, "Flow")
    [access] = (key for key in step["data_schema"].schema if key == "access")
    assert access.description == {"suggested_value": "control"}

    [client] = (await act(hass, caller, "list_clients"))["clients"]
    assert (client["scope"], client["access"]) == ("all", "manage")
    assert caller.entry.subentries[client["client_id"]].title == "Panel"


async def test_dialog_explains_a_mistake_and_stores_the_correction(hass, caller):
    step = await open_dialog(hass, caller, "Flow")
    step = await answer(hass, step, name="Panel")
    assert step["errors"] == {"name": "name_taken"}
    await answer(hass, step, name=" Hall ", access="read", **PUMP_ONLY)

    guest = IHostCaller(caller.session, token=await caller.ask("Flow"))
    assert list(await guest.devices()) == ["Pump"]
    assert (await guest.put("Pump", state=ON))["error"] == 406
    row = await last_request(hass, caller)
    assert (row["username"], row["outcome"]) == ("Hall", "refused")


async def test_denied_caller_gets_no_token_and_raises_no_new_repair(hass, caller):
    step = await answer(hass, await open_dialog(hass, caller, "Flow"), deny=True)
    assert step["reason"] == "denied"
    assert await caller.ask("Flow") is None
    assert (await last_request(hass, caller))["outcome"] == "refused"
    assert not issues(hass)
    assert len(caller.entry.subentries) == 1


async def test_token_added_on_the_entrys_page_works_until_deleted(hass, caller):
    await add_subentry(hass, caller.entry, "token", name="Hall", token=OLD_TOKEN)
    guest = IHostCaller(caller.session, token=OLD_TOKEN)
    stream = await guest.listen()

    client_id = list(caller.entry.subentries)[-1]
    hass.config_entries.async_remove_subentry(caller.entry, client_id)
    await hass.async_block_till_done()

    assert await stream.next() is None
    assert await guest.error("GET", "devices") == 401
    row = await last_request(hass, caller)
    assert (row["username"], row["client_id"]) == ("Hall", client_id)


async def test_replacing_a_token_ends_its_streams(hass, caller):
    stream = await caller.listen()
    [client_id] = caller.entry.subentries
    await act(hass, caller, "update_client", client_id=client_id, token=OLD_TOKEN)
    assert await stream.next() is None
    assert await caller.error("GET", "devices") == 401


@pytest.fixture
async def tables(hass, caller, hass_storage):
    """Store a token as release 0.1.0 did, and return a function that reads the tables."""
    await hass.config_entries.async_unload(caller.entry.entry_id)

    def read():
        return hass_storage[f"{DOMAIN}.{caller.entry.entry_id}"]["data"]

    read()["clients"] = {"old": deepcopy(OLD_ROW)}
    await hass.config_entries.async_setup(caller.entry.entry_id)
    await hass.async_block_till_done()
    return read


async def power_cut(hass, entry):
    """Restart as if Home Assistant had not saved the adopted token."""
    await hass.config_entries.async_unload(entry.entry_id)
    if "old" in entry.subentries:
        hass.config_entries.async_remove_subentry(entry, "old")
    data = {**entry.data, "adopted_tokens": [], "journal": 1}
    hass.config_entries.async_update_entry(entry, data=data)
    await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()


async def test_old_token_keeps_its_id_and_rights_across_a_power_cut(
    hass, caller, tables
):
    await power_cut(hass, caller.entry)
    assert caller.entry.subentries["old"].data == {
        "name": "Old",
        "keeps_eco_preset": True,
        **OLD_ROW,
    }
    old = IHostCaller(caller.session, token=OLD_TOKEN)
    assert (await old.put("Pump", name="Well"))["error"] == 0


@pytest.mark.parametrize("is_saved", [True, False])
async def test_revoked_old_token_does_not_come_back(hass, caller, tables, is_saved):
    await act(hass, caller, "revoke_client", client_id="old")
    await hass.async_block_till_done()
    assert not tables().get("clients")

    tables()["clients"] = {"old": deepcopy(OLD_ROW)}  # As if that write was lost.
    await (reload if is_saved else power_cut)(hass, caller.entry)

    old = IHostCaller(caller.session, token=OLD_TOKEN)
    assert await old.error("GET", "devices") == 401


async def test_old_nameless_token_keeps_the_eco_preset(hass, caller, tables):
    [entity_id] = await add(hass, stove := Thermostat("Stove"))
    await set_options(hass, caller.entry, entities=[entity_id])
    tables()["clients"]["old"]["app_name"] = ""
    await power_cut(hass, caller.entry)

    old = IHostCaller(caller.session, token=OLD_TOKEN)
    await old.put(
        "Stove", state={"thermostat": {"thermostat-mode": {"thermostatMode": "ECO"}}}
    )
    assert (stove.state, stove.preset_mode) == ("heat", "eco")


@both_versions
async def test_control_changes_nothing_for_others(hass, caller, addon, version):
    await addon.register(addon.endpoint("Kettle"))
    guest = await link(hass, caller, version=version, access="control")
    for name in ("Pump", "Kettle"):
        assert (await guest.put(name, state=ON))["error"] == 0
        assert (await guest.put(name, name="Mine"))["error"] == 406
        assert (await guest.put(name, tags={"a": 1}))["error"] == 406
        assert (await guest.delete(name))["error"] == 406
    log = f"thirdparty/debug-log/{await guest.serial('Kettle')}?type=event_log"
    assert await guest.error("GET", log) == 406
    assert await guest.error("POST", "hardware/reboot") == 406


async def test_scoped_caller_has_only_its_own_cameras_and_cards(hass, caller):
    guest = await link(hass, caller, **PUMP_ONLY)
    stream = await guest.listen()
    made = {}
    for each in (caller, guest):
        camera = (await each.request("POST", "devices", CAMERA))["data"]
        card = (await each.request("POST", "ui/cards", CARD))["data"]
        made[each] = (camera["serial_number"], card["id"])

    serial, card_id = made[guest]
    assert (await stream.next())[1]["payload"]["serial_number"] == serial
    assert await guest.serial("Door") == serial
    cards = (await guest.request("GET", "ui/cards"))["data"]
    assert [card["id"] for card in cards] == [card_id]
    assert await guest.error("DELETE", f"devices/{made[caller][0]}") == 110000
    assert await guest.error("DELETE", f"devices/{serial}") == 0
    assert list(await guest.devices()) == ["Pump"]
    for path in ("bridge/mute", "bridge/config", "devices/discovery"):
        assert await guest.error("PUT", path, {}) == 406


@pytest.mark.parametrize(
    ("rights", "error"), [({}, 0), ({"access": "control"}, 406), (PUMP_ONLY, 400)]
)
async def test_only_an_unlimited_caller_takes_over_a_card(hass, caller, rights, error):
    card = (await caller.request("POST", "ui/cards", CARD))["data"]["id"]
    await revoke_oldest(hass, caller.entry)
    heir = await link(hass, caller, "Panel", **rights)
    assert await heir.error("DELETE", f"ui/cards/{card}") == error
    outcome = (await last_request(hass, caller))["outcome"]
    assert outcome == ("refused" if error else "done")


async def test_alarm_panel_is_served_only_within_the_scope(hass, caller, house):
    guest = await link(hass, caller, **PUMP_ONLY)
    guard = await link(hass, caller, "Guard", entities=[house.entity_id])
    guest_stream, guard_stream = await guest.listen(), await guard.listen()

    assert (await guest.request("GET", "security"))["data"] == {"security_list": []}
    assert await guest.error("PUT", "security/enable") == 400
    assert await guard.error("PUT", "security/enable") == 0
    await caller.put("Pump", name="Well")

    assert (await guard_stream.next())[0] == "security#v2#updateArmState"
    assert await guest_stream.payloads(1) == [("updateDeviceInfo", {"name": "Well"})]


async def test_list_that_left_the_cache_is_built_again(hass, caller, monkeypatch):
    monkeypatch.setattr(scopes, "MAX_CACHED_ROWS", 1)
    guests = [await link(hass, caller, name, **PUMP_ONLY) for name in "AB"]
    stream = await guests[0].listen()
    for guest in guests:
        await guest.devices()
    await caller.put("Pump", state=ON)
    assert [await guest.state("Pump") for guest in guests] == [ON, ON]
    assert await stream.payloads(1) == [("updateDeviceState", ON)]
