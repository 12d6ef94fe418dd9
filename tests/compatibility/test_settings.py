"""The options and rights that each release stored still have their effect."""

from copy import deepcopy
from unittest.mock import Mock

import psutil
import pytest
from pytest_homeassistant_custom_component.common import (
    async_capture_events,
    async_mock_service,
)
from yarl import URL

from custom_components.gateway_bridge.connect import transport
from tests.common import call, submit, until_state
from tests.guards.contracts import PASSWORD, PUMP
from tests.serve.common import ON, coming_from
from tests.systems.ihost.connect.common import until_published, until_reauth

from .common import recorded

REST = "/open-api/v2/rest"


@pytest.fixture
async def api(hass, open_served):
    api = await open_served()
    if api.name == "gem":
        await call(hass, "switch.turn_on", "switch.gem_api_enabled")
    await api.resume()
    return api


@recorded("served_*")
async def test_selection_and_network_options_still_apply(api):
    with coming_from("203.0.113.9"):
        listed = str(await api.ok("GET", api.listing))
    assert [name in listed for name in ("Heater", "Fountain", "Safe")] == [
        True,
        True,
        False,
    ]
    assert {
        socket.laddr.ip
        for socket in psutil.Process().net_connections()
        if socket.status == psutil.CONN_LISTEN and socket.laddr.port == api.port
    } == {"127.0.0.1"}


@recorded("served_ihost")
async def test_ihost_scripts_and_announcement_still_run(hass, api, announce):
    beep = {"type": "play_beep", "beep": {"name": "bootComplete", "volume": 50}}
    for script, method, path, body in (
        ("speaker", "POST", "hardware/speaker", beep),
        ("pairing", "PUT", "devices/discovery", {"enable": True, "type": "zigbee"}),
    ):
        runs = async_capture_events(hass, script)
        await api.ok(method, f"{REST}/{path}", body)
        await hass.async_block_till_done()
        assert len(runs) == 1
    announce.assert_awaited_once()


@recorded("served_ihost")
async def test_ihost_add_on_keeps_its_devices_and_card(api, addon):
    async def kettle():
        rows = (await api.ok("GET", api.listing))["data"]["device_list"]
        return next(row for row in rows if row["serial_number"] == api.ids["Kettle"])

    assert (await kettle())["state"]["brightness"] == {"brightness": 70}
    ids = {
        device["name"]: device["serial_number"]
        for device in (await api.read())["devices"]
    }
    for version, device in ((1, "Lamp1"), (2, "Lamp2")):
        addon.version = version
        await api.ok("PUT", f"{api.listing}/{ids[device]}", {"state": ON})
        assert addon.directives[-1]["header"]["version"] == str(version)

    # The add-on still owns its card and device. Registering again keeps the new name.
    await api.ok("PUT", f"{REST}/ui/cards/{api.ids['Weather']}", {"label": "Sun"})
    api.addon = addon
    reply = await api.ok(*api.discovery("Kettle")[:3])
    assert reply["payload"]["endpoints"][0]["serial_number"] == api.ids["Kettle"]
    assert (await kettle())["name"] == "Urn"


@recorded("served_gem")
async def test_gem_account_keeps_its_second_factor_and_rights(hass, api):
    phone = async_mock_service(hass, "notify", "phone")
    login = {"username": "guarded", "password": PASSWORD}
    assert not api.succeeded(await api.send("POST", "/api/token", login))
    assert phone[0].data["target"] == ["owner@example.com"]
    login["two_factor_token"] = phone[0].data["message"].split()[0]
    session = await api.ok("POST", "/api/token", login)
    assert session["expires"] == 600_000

    api.secret = session["token"]
    await api.ok("GET", api.listing)
    for action in ("command", "macro"):  # One is not allowed, and the other is denied.
        assert (await api.send("POST", f"/api/control/{action}", {})).status == 403


@recorded("served_izot")
async def test_izot_users_keep_their_details_and_rights(api):
    users = {user["username"]: user for user in await api.ok("GET", "/api/users/")}
    assert (users["ann"]["last_name"], users["cy"]["email"]) == ("Lee", "a@b")
    pump = f"{api.listing}{api.ids['Pump']}/"
    for secret, statuses in (
        ("ann:new", [200, 200]),
        (f"viewer:{PASSWORD}", [200, 403]),
        (f"former:{PASSWORD}", [403, 403]),
    ):
        read = await api.send("GET", pump, secret=secret)
        write = await api.send("PATCH", pump, {"notes": ""}, secret=secret)
        assert [read.status, write.status] == statuses, secret


@recorded("served_open_wemo")
async def test_open_wemo_options_still_apply(api, plug):
    figures = await api.ok("GET", f"{api.listing}/{api.ids['Washer']}/insight")
    assert isinstance(figures["raw"], dict)  # As in the bridge's dialect.
    added = {"name": "Added", "host": "127.0.0.1", "port": plug.port}
    await api.ok("POST", api.listing, added)

    api.base = api.mounts["port"]
    with coming_from("127.0.0.2"):
        page = {"Origin": "http://panel.example"}
        await api.ok("GET", api.listing, secret=None, headers=page)


@recorded("connected_ihost")
async def test_published_entities_keep_their_serial_numbers(
    hass, release, admin, system
):
    ihost = system.simulator
    rows = release["gateway"]
    serials = {row["name"]: row["serial_number"] for row in rows}
    assert serials.keys() == {"Well", "Heater", "Fountain", "Safe"}
    for row in rows:
        await ihost.add_device(deepcopy(row))
    ihost.registered.update(serials.values())
    await system.open()
    await until_published(hass)

    # The iHost's scenes refer to these serial numbers.
    assert {
        name: row["serial_number"] for name, row in ihost.third_party().items()
    } == serials
    [well] = (row for row in rows if row["name"] == "Well")
    directive = {
        "header": {"name": "UpdateDeviceStates", "message_id": "1", "version": "2"},
        "endpoint": ihost.endpoint(well["serial_number"]),
        "payload": {"state": ON},
    }
    url = admin.url + URL(well["service_address"]).path
    async with admin.session.post(url, json={"directive": directive}) as reply:
        assert reply.status == 200
    await until_state(hass, PUMP, "on")


@recorded("connected_gem_two_factor")
async def test_gem_sends_a_code_only_when_asked(hass, system):
    await system.open()
    system.simulator.expire_tokens()
    await system.entry.runtime_data.async_refresh()
    flow = await until_reauth(hass, system.entry)
    assert not system.simulator.mailbox

    form = await hass.config_entries.flow.async_configure(flow["flow_id"])
    [username] = (field for field in form["data_schema"].schema if field == "username")
    # A password that is left out is the stored one.
    await submit(hass, form, username=username.description["suggested_value"])
    assert len(system.simulator.mailbox) == 1


@recorded("connected_[!w]*")
async def test_certificate_stays_unchecked(hass, system, monkeypatch):
    get_session = Mock(wraps=transport.async_get_clientsession)
    monkeypatch.setattr(transport, "async_get_clientsession", get_session)
    await system.open()
    get_session.assert_called_once_with(hass, False)
