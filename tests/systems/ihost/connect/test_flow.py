"""Adding an iHost, linking it again, and following it to a new address."""

from fnmatch import fnmatch
from ipaddress import ip_address

from aiohttp import web
import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.systems.ihost import flow
from homeassistant.config_entries import SOURCE_IGNORE, SOURCE_ZEROCONF
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo
from homeassistant.loader import async_get_zeroconf
from tests.common import (
    connect_ihost,
    created,
    finish_progress,
    free_port,
    serve,
    start_flow,
    submit,
    until,
    until_state,
)
from tests.simulators.base import LOOPBACK, Simulator
from tests.simulators.ihost import IHostSimulator

from .common import connect, is_streaming, poll, until_reauth

OTHER_MAC = "00:00:5e:00:53:02"


class OtherDevice(Simulator):
    """A device that is not an iHost, and gives every request the same reply."""

    def __init__(self, status, text):
        super().__init__()
        self.reply = {"status": status, "text": text}

    def add_routes(self, app):
        async def answer(_request):
            return web.Response(**self.reply)

        app.router.add_route("*", "/{path:.*}", answer)


async def enter(hass, host):
    return await submit(hass, await start_flow(hass, "ihost"), host=host)


async def announce(hass, port, name="ihost-1001", hostname="ihost.local."):
    address = ip_address(LOOPBACK)
    info = ZeroconfServiceInfo(
        ip_address=address,
        ip_addresses=[address],
        port=port,
        hostname=hostname,
        type="_ewelink._tcp.local.",
        name=f"{name}._ewelink._tcp.local.",
        properties={},
    )
    return await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_ZEROCONF}, data=info
    )


@pytest.mark.parametrize(
    ("version", "typed"),
    [
        (1, "{address}"),
        (2, LOOPBACK),
        (2, " {url}/#/devices "),
        (2, "{url}/web/home"),
        (1, "{url}/open-api/v1/rest/devices?x=1"),
    ],
)
async def test_confirming_in_the_console_creates_the_entry(hass, ihost, version, typed):
    ihost.version = version
    ihost.devices = {}
    step = await enter(hass, typed.format(address=ihost.address, url=ihost.url))
    assert step["progress_action"] == "link"
    await until(lambda: ihost.pending == "Home Assistant")
    ihost.press_link_button()

    entry = await created(hass, await finish_progress(hass, step))
    assert (entry.title, entry.unique_id) == ("iHost", ihost.mac)
    assert entry.data["url"] == ihost.url
    assert {entry.data["token"]} == ihost.tokens
    assert ihost.received("GET", f"/v{version}/rest/devices")


async def test_linking_can_be_retried_after_the_timeout(hass, ihost, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(flow, "LINK_WINDOW", 0.03)
        step = await finish_progress(hass, await enter(hass, ihost.address))
    assert step["step_id"] == "link_retry"
    ihost.press_link_button()
    await created(hass, await finish_progress(hass, await submit(hass, step)))


async def test_a_busy_gateway_does_not_end_the_wait(hass, ihost):
    ihost.fail_next(500, suffix="/access_token")
    ihost.press_link_button()
    await created(hass, await finish_progress(hass, await enter(hass, ihost.address)))


async def test_closing_the_dialog_ends_the_wait(hass, ihost):
    step = await enter(hass, ihost.address)
    await until(lambda: ihost.pending)
    hass.config_entries.flow.async_abort(step["flow_id"])
    # This would take the five minutes if the token were still being asked for.
    await hass.async_block_till_done(wait_background_tasks=True)
    assert not ihost.tokens


@pytest.mark.parametrize(
    ("typed", "errors"),
    [
        ("", {"host": "invalid_host"}),
        ("ftp://{address}", {"host": "invalid_host"}),
        (LOOPBACK + ":{closed}", {"base": "cannot_connect"}),
        ("https://{address}", {"base": "tls_failed"}),
    ],
)
async def test_wrong_address_can_be_corrected(hass, ihost, typed, errors):
    step = await enter(hass, typed.format(address=ihost.address, closed=free_port()))
    assert step["errors"] == errors
    ihost.devices = {}
    ihost.auto_confirm = True
    step = await submit(hass, step, host=ihost.address)
    await created(hass, await finish_progress(hass, step))


@pytest.mark.parametrize(
    ("status", "text"),
    [
        (200, "<html>"),
        (401, ""),
        (302, ""),
        (200, "[]"),
        (200, '{"error": 0}'),
        (200, '{"error": 0, "data": {"mac": null}}'),
        (200, '{"error": 400}'),
    ],
)
async def test_another_kind_of_device_is_refused(hass, status, text):
    async with OtherDevice(status, text) as other:
        assert (await enter(hass, other.address))["errors"] == {"base": "not_ihost"}


async def test_a_gateway_cannot_be_added_twice(hass, ihost):
    await connect(hass, ihost)
    ihost.mac = ihost.mac.upper().replace(":", "-")
    assert (await enter(hass, ihost.address))["reason"] == "already_configured"


async def test_reauth_replaces_a_revoked_token(hass, ihost):
    entry = await connect(hass, ihost, "plug-1")
    ihost.tokens.clear()
    await poll(entry)
    step = await until_reauth(hass, entry)
    assert hass.states.get("switch.coffee_maker").state == "unavailable"

    await ihost.stop()
    step = await submit(hass, step)
    assert step["errors"] == {"base": "cannot_connect"}
    await ihost.start()
    step = await finish_progress(hass, await submit(hass, step))
    assert step["reason"] == "reauth_successful"
    assert {entry.data["token"]} == ihost.tokens
    await until_state(hass, "switch.coffee_maker", "on")


@pytest.mark.parametrize("keeps_token", [True, False])
async def test_reconfigure_changes_the_address_and_links_again_if_needed(
    hass, ihost, keeps_token
):
    entry = await connect(hass, ihost)
    async with IHostSimulator() as moved:
        moved.tokens = set(ihost.tokens) if keeps_token else set()
        moved.auto_confirm = not keeps_token
        step = await reconfigure(hass, entry, moved.address)
        assert (await finish_progress(hass, step))["reason"] == "reconfigure_successful"
        assert (entry.data["url"], {entry.data["token"]}) == (moved.url, moved.tokens)
        await until_state(hass, "switch.coffee_maker", "on")
        await until(lambda: is_streaming(entry) and moved.streams)


async def test_reconfigure_never_sends_the_token_to_another_gateway(hass, ihost):
    entry = await connect(hass, ihost)
    async with IHostSimulator(mac=OTHER_MAC) as other:
        assert (await reconfigure(hass, entry, other.address))[
            "reason"
        ] == "another_gateway"
    assert entry.data["url"] == ihost.url
    assert not any("Authorization" in request.headers for request in other.requests)


async def reconfigure(hass, entry, host):
    context = {"source": "reconfigure", "entry_id": entry.entry_id}
    step = await hass.config_entries.flow.async_init(DOMAIN, context=context)
    return await submit(hass, step, host=host)


@pytest.mark.parametrize(
    "names",
    [
        ("iHost-1001", "ihost.local."),
        ("eWeLink_1001", "NSPanelPro.local."),
        ("eWeLink_1001", "cube.local."),
        ("CUBE-1001", "gateway.local."),
    ],
)
async def test_discovery_waits_for_the_user(hass, ihost, names):
    step = await announce(hass, None, *names)
    assert step["step_id"] == "ihost_found"
    assert not ihost.received("GET", "/access_token")
    assert (await announce(hass, None, *names))["reason"] == "already_in_progress"
    ihost.press_link_button()
    entry = await created(hass, await finish_progress(hass, await submit(hass, step)))
    assert entry.data["url"] == ihost.url


@pytest.mark.parametrize("name", ["ihost-1001", "ewelink_1001", "cube-1001"])
async def test_the_manifest_matches_each_models_zeroconf_name(hass, name):
    matchers = (await async_get_zeroconf(hass))["_ewelink._tcp.local."]
    patterns = [matcher["name"] for matcher in matchers if matcher["domain"] == DOMAIN]
    assert any(fnmatch(f"{name}._ewelink._tcp.local.", pattern) for pattern in patterns)


async def test_a_signed_out_panel_keeps_its_token_until_it_is_signed_in(hass, ihost):
    ihost.domain = "NSPanelPro.local"
    ihost.signed_out = True
    ihost.auto_confirm = True
    step = await finish_progress(hass, await enter(hass, ihost.address))
    assert step["errors"] == {"base": "ihost_signed_out"}
    ihost.signed_out = False
    entry = await created(hass, await submit(hass, step))
    assert {entry.data["token"]} == ihost.tokens

    await until(lambda: is_streaming(entry))
    ihost.signed_out = True
    step = await reconfigure(hass, entry, ihost.address)
    assert step["errors"] == {"base": "ihost_signed_out"}


async def test_the_token_is_kept_when_the_first_read_fails(hass, ihost):
    ihost.auto_confirm = True
    ihost.fail_next(500, suffix="/devices")
    step = await finish_progress(hass, await enter(hass, ihost.address))
    assert {(await created(hass, step)).data["token"]} == ihost.tokens


async def test_second_gateway_has_its_address_in_its_title(hass, ihost):
    await connect(hass, ihost)
    async with IHostSimulator(mac=OTHER_MAC, devices=[]) as other:
        entry = await connect_ihost(hass, other)
        await hass.config_entries.async_unload(entry.entry_id)
    assert entry.title == f"iHost at {other.address}"


async def test_reauth_can_change_the_address(hass, ihost):
    entry = await connect(hass, ihost)
    ihost.tokens.clear()
    await poll(entry)
    step = await until_reauth(hass, entry)
    async with IHostSimulator() as moved:
        moved.auto_confirm = True
        step = await finish_progress(hass, await submit(hass, step, host=moved.address))
        assert (step["reason"], entry.data["url"]) == ("reauth_successful", moved.url)
        await until(lambda: moved.streams)


async def test_a_discovered_relay_is_not_contacted(hass, ihost):
    step = await announce(hass, ihost.port, "eWeLink_1002", "eWeLink_1002.local.")
    assert step["reason"] == "not_ihost"
    assert not ihost.requests


async def test_a_discovered_gateway_that_does_not_answer_is_not_offered(hass, ihost):
    await ihost.stop()
    assert (await announce(hass, ihost.port))["reason"] == "not_ihost"


async def test_this_installations_served_api_is_not_offered(hass, monkeypatch):
    port = free_port()
    await serve(hass, "ihost", port=port, bind_address=LOOPBACK)
    monkeypatch.setattr(flow, "PORTS", (port,))
    assert (await announce(hass, port))["reason"] == "not_ihost"
    # The served API is reachable. Discovery skipped it only because it belongs to this
    # installation.
    step = await enter(hass, LOOPBACK)
    hass.config_entries.flow.async_abort(step["flow_id"])
    assert step["progress_action"] == "link"


async def test_an_ignored_gateway_is_not_offered(hass, ihost):
    await hass.config_entries.flow.async_init(
        DOMAIN,
        context={"source": SOURCE_IGNORE},
        data={"unique_id": ihost.mac, "title": "iHost"},
    )
    assert (await announce(hass, ihost.port))["reason"] == "already_configured"


async def test_discovery_at_the_same_address_does_not_reload(hass, ihost):
    entry = await connect(hass, ihost)
    running = entry.runtime_data
    assert (await announce(hass, ihost.port))["reason"] == "already_configured"
    await hass.async_block_till_done()
    assert entry.runtime_data is running


@pytest.mark.parametrize("old_address", ["works", "dead", "taken"])
async def test_a_discovered_address_is_used_only_if_the_old_one_fails(
    hass, ihost, monkeypatch, old_address
):
    entry = await connect(hass, ihost)
    if old_address == "dead":
        await ihost.stop()
    async with IHostSimulator(devices=[]) as moved:
        if old_address == "taken":
            ihost.mac = OTHER_MAC
        moved.tokens = ihost.tokens
        monkeypatch.setattr(flow, "PORTS", (free_port(),))
        assert (await announce(hass, moved.port))["reason"] == "already_configured"
        await hass.async_block_till_done()
        await until(lambda: is_streaming(entry))
    assert entry.data["url"] == (ihost if old_address == "works" else moved).url
