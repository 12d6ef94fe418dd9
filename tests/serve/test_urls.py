"""The URLs and curl lines that are shown for a served API."""

import json
from unittest.mock import patch

from aiohttp.test_utils import make_mocked_request
import pytest

from custom_components.gateway_bridge.serve.urls import served_urls
from homeassistant.helpers.http import current_request
from homeassistant.setup import async_setup_component
from tests.common import created, fix_issue, issues, serve, start_flow, submit
from tests.e2e.shell import paste

from .common import coming_from, own_port

HOME = "http://home.example:8123"
PROXY = "https://proxy.example"
EVERYWHERE = ["0.0.0.0", "::"]
ADAPTER = {
    "enabled": True,
    "ipv4": [{"address": "192.168.1.5"}],
    "ipv6": [{"address": "fe80::5"}, {"address": "fd00::5"}],
}


@pytest.fixture(autouse=True)
async def http(hass):
    assert await async_setup_component(hass, "http", {})


@pytest.fixture
async def reachable(hass, hass_client_no_auth):
    """Make the test server Home Assistant's local address."""
    assert await async_setup_component(hass, "gateway_bridge", {})
    client = await hass_client_no_auth()
    hass.config.internal_url = str(client.make_url(""))


@pytest.mark.parametrize(
    ("internal", "core_hosts", "options", "expected"),
    [
        (HOME, EVERYWHERE, {}, "http://home.example:81"),
        (HOME, EVERYWHERE, {"ssl": True}, "https://home.example:81"),
        (HOME, EVERYWHERE, {"bind_address": "10.0.0.2"}, "http://10.0.0.2:81"),
        (HOME, EVERYWHERE, {"bind_address": "fd00::2"}, "http://[fd00::2]:81"),
        (HOME, EVERYWHERE, {"bind_address": EVERYWHERE[0]}, "http://home.example:81"),
        (HOME, EVERYWHERE, {"bind_address": "::"}, "http://[fd00::5]:81"),
        ("http://[fd00::7]:8123", EVERYWHERE, {}, "http://[fd00::7]:81"),
        (
            "http://[fd00::7]:8123",
            EVERYWHERE,
            {"bind_address": EVERYWHERE[0]},
            "http://192.168.1.5:81",
        ),
        (PROXY, ["127.0.0.1"], {}, "http://127.0.0.1:81"),
    ],
)
async def test_own_port_url_is_where_the_port_listens(
    hass, internal, core_hosts, options, expected
):
    hass.config.internal_url = internal
    hass.http.server_host, hass.http.server_port = core_hosts, 8123
    with patch(
        "homeassistant.components.network.async_get_loaded_adapters",
        return_value=[ADAPTER],
    ):
        urls = served_urls(hass, "gem", {"port": 81, **options})
    assert urls == (f"{internal}/api/gateway_bridge/gem", expected)


@pytest.mark.parametrize(
    ("address", "allow_remote", "origin"),
    [
        ("192.168.1.9", False, PROXY),
        ("203.0.113.9", True, PROXY),
        ("203.0.113.9", False, HOME),
    ],
)
async def test_users_address_is_shown_only_if_the_api_answers_there(
    hass, address, allow_remote, origin
):
    hass.config.internal_url, hass.config.external_url = HOME, PROXY
    hass.http.server_port = 8123
    request = make_mocked_request("GET", "/", {"Host": "proxy.example:443"})
    token = current_request.set(request)
    with coming_from(address):
        urls = served_urls(hass, "gem", {"port": 81, "allow_remote": allow_remote})
    current_request.reset(token)
    assert urls == (f"{origin}/api/gateway_bridge/gem", "http://home.example:81")


@pytest.mark.parametrize(
    ("contract", "key"),
    [("gem", "ok"), ("ihost", "error"), ("izot", "devices"), ("open_wemo", "status")],
)
async def test_last_step_and_options_show_urls_that_answer(
    hass, reachable, contract, key
):
    port = own_port()
    form = await submit(hass, await start_flow(hass, "serve"), contract=contract)
    step = await submit(hass, form, advanced=port)
    entry = await created(hass, step)
    shown = step["description_placeholders"]
    own = f"http://127.0.0.1:{port['port']}"
    assert shown["urls"] == f"- `{shown['url']}`\n- `{own}`"
    options = await hass.config_entries.options.async_init(entry.entry_id)
    assert options["description_placeholders"]["urls"] == shown["urls"]

    for line in (shown["curl"], shown["curl"].replace(shown["url"], own)):
        assert key in await paste(f"{line} --silent --fail")
    if contract == "ihost":
        await fix_issue(hass, issues(hass, "link_request")[0])
        assert (await paste(shown["curl"]))["data"]["token"]
    await hass.config_entries.async_unload(entry.entry_id)


@pytest.mark.parametrize("typed", [None, " it's my own $key, with `quotes` "])
@pytest.mark.parametrize(
    ("contract", "field", "listed"),
    [("ihost", "token", '"device_list"'), ("open_wemo", "key", '"devices"')],
)
async def test_curl_line_of_a_new_token_lists_the_devices(
    hass, reachable, contract, field, listed, typed
):
    entry = await serve(hass, contract)
    flows = hass.config_entries.subentries
    form = await flows.async_init((entry.entry_id, field), context={"source": "user"})
    token = {field: typed} if typed else {}
    if typed:
        form = await flows.async_configure(form["flow_id"], {"name": " ", **token})
    await flows.async_configure(form["flow_id"], {"name": "Panel", **token})
    await hass.async_block_till_done()

    reply = await paste(form["description_placeholders"]["curl"])

    assert listed in json.dumps(reply)
