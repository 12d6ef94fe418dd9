"""Web pages can read a served API's replies only from the allowed origins."""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from tests.common import call, set_options
from tests.serve.common import coming_from

PAGE = "http://panel.example:8080"
FROM_PAGE = {"Origin": PAGE}
ASKS = {"Access-Control-Request-Method": "PUT"}
ALLOW_ORIGIN = "Access-Control-Allow-Origin"


@pytest.fixture
async def api(serve_api, name):
    return await serve_api(name, allowed_origins=[PAGE])


def cors_headers(reply):
    return [name for name in reply.headers if name.startswith("Access-Control-")]


async def preflight(api, path=None):
    path = path or api.listing
    return await api.send("OPTIONS", path, secret=None, headers=FROM_PAGE | ASKS)


async def test_preflight_passes_without_a_credential(api):
    for _ in api.each_mount():
        for path in (api.listing, "/unknown"):
            reply = await preflight(api, path)
            assert (reply.status, reply.text) == (204, "")
            assert reply.headers[ALLOW_ORIGIN] == PAGE
            assert "PUT" in reply.headers["Access-Control-Allow-Methods"]
            allowed = set(reply.headers["Access-Control-Allow-Headers"].split(","))
            assert allowed >= {"Authorization", "Content-Type", "If-None-Match"}
            assert "Access-Control-Allow-Credentials" not in reply.headers


async def test_page_can_read_replies_and_errors_but_needs_a_credential(api):
    for _ in api.each_mount():
        listed = await api.send("GET", api.listing, headers=FROM_PAGE)
        denied = await api.send("GET", api.listing, secret=None, headers=FROM_PAGE)
        unknown = await api.send("GET", "/unknown", headers=FROM_PAGE)
        assert api.succeeded(listed)
        assert api.denied(denied)
        for reply in (listed, denied, unknown):
            assert reply.headers[ALLOW_ORIGIN] == PAGE
            assert "Origin" in reply.headers["Vary"]
            exposed = reply.headers["Access-Control-Expose-Headers"].split(",")
            assert {"ETag", "Retry-After"} <= set(exposed)
            assert "Access-Control-Allow-Credentials" not in reply.headers


@pytest.mark.parametrize(
    "origin", [None, "null", "http://panel.example", "https://panel.example:8080"]
)
async def test_other_origins_get_no_cors_headers(api, origin):
    headers = ASKS | ({"Origin": origin} if origin else {})
    for _ in api.each_mount():
        for method in ("OPTIONS", "GET"):
            reply = await api.send(method, api.listing, headers=headers)
            assert cors_headers(reply) == []


async def test_removed_origin_loses_access_at_once(hass, api):
    entry = api.admin.entry(api.entry_id)
    await set_options(hass, entry, **entry.options | {"allowed_origins": []})
    assert cors_headers(await preflight(api)) == []
    assert cors_headers(await api.send("GET", api.listing, headers=FROM_PAGE)) == []


async def test_remote_preflight_is_refused(api):
    with coming_from("203.0.113.9"):
        assert not api.succeeded(await preflight(api))


async def test_page_can_read_that_the_api_is_reloading(hass, api):
    await hass.config_entries.async_unload(api.entry_id)
    assert (await preflight(api)).status == 204
    reply = await api.send("GET", api.listing, headers=FROM_PAGE)
    assert (reply.status, reply.headers[ALLOW_ORIGIN]) == (503, PAGE)


async def test_page_can_read_that_the_gem_api_is_turned_off(hass, serve_api):
    api = await serve_api("gem", allowed_origins=[PAGE])
    await call(hass, "switch.turn_off", "switch.gem_api_enabled")
    assert (await preflight(api)).status == 204
    reply = await api.send("GET", api.listing, headers=FROM_PAGE)
    assert not api.succeeded(reply)
    assert reply.headers[ALLOW_ORIGIN] == PAGE


async def test_page_gets_no_ihost_token_before_it_is_confirmed(serve_api):
    api = await serve_api("ihost", allowed_origins=[PAGE])
    path = "/open-api/v2/rest/bridge/access_token?app_name=page"
    assert api.denied(await api.send("GET", path, secret=None, headers=FROM_PAGE))
    await api.admin.confirm_link()
    assert (await api.ok("GET", path, secret=None, headers=FROM_PAGE))["data"]["token"]


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        (" HTTP://Panel.Example:80/app/?a=1#b ", ["http://panel.example"]),
        ("https://a.example:443, http://b:81", ["https://a.example", "http://b:81"]),
        ("http://[FD00:0:0::1]:8080/", ["http://[fd00::1]:8080"]),
        ("http://küche.local", ["http://xn--kche-0ra.local"]),
        ("http://user:secret@panel", ["http://panel"]),
        ("", []),
        *(
            (typed, None)
            for typed in (
                *("*", "null", "http://*.example", "panel.local:8080", "10.0.0.2"),
                *("http://", "http://a:port", "http://a;http://b", "file:///a.html"),
            )
        ),
    ],
)
async def test_origins_are_stored_as_browsers_send_them(hass, admin, typed, stored):
    await admin.serve("gem")
    [entry] = hass.config_entries.async_entries(DOMAIN)
    step = await set_options(hass, entry, allowed_origins=[typed])
    assert entry.options.get("allowed_origins") == stored
    if stored is None:
        assert step["errors"] == {"allowed_origins": "invalid_allowed_origins"}
