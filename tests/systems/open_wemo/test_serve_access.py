"""Keys, allowed networks, origins and host names, and their forms."""

import pytest

from homeassistant.config_entries import SOURCE_USER
from tests.common import add_subentry, set_options
from tests.serve.common import coming_from
from tests.serve.entities import Switch

from .common import KEY, PREFIX, Caller

PAGE = "http://panel.example:8080"
OPEN = {"allowed_networks": ["127.0.0.0/8"], "allowed_origins": [PAGE]}
UNAUTHORIZED = (401, "UNAUTHORIZED")
FORBIDDEN = (403, "FORBIDDEN")
ADMITTED = (200, None)


async def test_only_a_current_key_is_accepted(hass, serve_api, hass_client_no_auth):
    api = await serve_api()
    view = await hass_client_no_auth()

    for session, base in ((api.session, api.base), (view, PREFIX)):
        for key, result in ((KEY, ADMITTED), ("no", UNAUTHORIZED), ("", UNAUTHORIZED)):
            assert await Caller(session, base, key).error("GET", "/devices") == result
    assert KEY not in str(api.entry.as_dict())
    hass.config_entries.async_remove_subentry(api.entry, *api.entry.subentries)
    assert await api.error("GET", "/devices") == UNAUTHORIZED
    assert api.reply_headers["WWW-Authenticate"] == "Bearer"


async def test_wrong_keys_are_throttled_by_address(serve_api):
    api = await serve_api()
    wrong_caller = Caller(api.session, api.base, "wrong")

    with coming_from("192.168.1.9"):
        errors = [await wrong_caller.error("GET", "/devices") for _ in range(12)]

    assert (errors[0], errors[-1]) == (UNAUTHORIZED, (429, "RATE_LIMITED"))
    assert await api.error("GET", "/devices") == ADMITTED


async def test_allowed_network_is_for_the_own_port(serve_api, hass_client_no_auth):
    api = await serve_api(**OPEN)
    keyless = Caller(api.session, api.base)
    view = Caller(await hass_client_no_auth(), PREFIX)

    assert await keyless.error("GET", "/devices") == ADMITTED
    assert await view.error("GET", "/devices") == UNAUTHORIZED
    with coming_from("192.168.1.9"):
        assert await keyless.error("GET", "/devices") == UNAUTHORIZED
    with coming_from("203.0.113.9"):
        assert await api.error("GET", "/devices") == FORBIDDEN


async def test_keyless_request_needs_an_allowed_origin_and_host(hass, serve_api):
    pump = Switch("Pump")
    api = await serve_api(pump, **OPEN)
    hass.config.internal_url = "http://home.example:8123"
    keyless = Caller(api.session, api.base)

    for headers, result in (
        ({"Origin": PAGE}, ADMITTED),
        ({"Origin": "http://panel.example"}, FORBIDDEN),
        ({"Origin": "null"}, FORBIDDEN),
        ({"Host": "HomeAssistant.local.:51515"}, ADMITTED),
        ({"Host": "home.example"}, ADMITTED),
        ({"Host": "other.example"}, FORBIDDEN),
        ({"Host": "192.0.2.1"}, FORBIDDEN),
    ):
        pump.commands.clear()
        assert await keyless.error("POST", "/devices/{Pump}/on", **headers) == result
        assert bool(pump.commands) == (result == ADMITTED), headers
    assert await api.error("GET", "/devices", Host="other.example") == ADMITTED


async def test_cors_is_for_allowed_origins(serve_api):
    api = await serve_api(**OPEN)
    keyless = Caller(api.session, api.base)

    assert await keyless.request("OPTIONS", "/devices/x/on", Origin=PAGE) == (204, None)
    assert keyless.reply_headers["Access-Control-Allow-Origin"] == PAGE
    assert "PATCH" in keyless.reply_headers["Access-Control-Allow-Methods"]
    for method in ("OPTIONS", "GET"):
        await api.request(method, "/devices", Origin="http://other.example")
        assert "Access-Control-Allow-Origin" not in api.reply_headers


async def test_options_are_normalized(hass, serve_api):
    api = await serve_api(
        allowed_networks=["192.168.1.7/24, 10.0.0.1", "fd00::/8"],
        allowed_origins=["HTTP://Panel.example:80/app/"],
    )

    options = api.entry.options
    assert options["allowed_networks"] == ["192.168.1.0/24", "10.0.0.1/32", "fd00::/8"]
    assert options["allowed_origins"] == ["http://panel.example"]


@pytest.mark.parametrize(
    ("options", "errors"),
    [
        (
            {"allowed_networks": ["lan"]},
            {"allowed_networks": "invalid_allowed_networks"},
        ),
        ({"allowed_origins": ["*"]}, {"allowed_origins": "invalid_allowed_origins"}),
        ({"allowed_networks": ["10.0.0.0/8"]}, {"port": "networks_need_port"}),
    ],
)
async def test_invalid_options_are_refused(hass, serve_api, options, errors):
    api = await serve_api()

    assert (await set_options(hass, api.entry, **options))["errors"] == errors


async def test_key_form_validates_and_suggests_a_working_key(hass, serve_api):
    api = await serve_api()
    for name, key, errors in (
        (" Panel ", "x" * 16, {"name": "name_taken"}),
        ("Other", "short", {"key": "weak_key"}),
        ("Other", "é" * 16, {"key": "weak_key"}),
        ("Other", KEY, {"key": "key_taken"}),
    ):
        step = await add_subentry(hass, api.entry, "key", name=name, key=key)
        assert step["errors"] == errors

    flows = hass.config_entries.subentries
    step = await flows.async_init(
        (api.entry.entry_id, "key"), context={"source": SOURCE_USER}
    )
    offered = step["data_schema"]({"name": "Other"})["key"]
    await flows.async_configure(step["flow_id"], {"name": "Other"})

    assert offered in step["description_placeholders"]["curl"]
    assert await Caller(api.session, api.base, offered).devices() == {}
