"""Every route of every served API refuses callers who lack the right to use it."""

import re

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.protocols.serving.limits import LoginThrottle
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from homeassistant.const import EVENT_CALL_SERVICE
from tests.common import issues
from tests.serve.common import coming_from, complaints

from .admin import routes_of, walk
from .contracts import APIS, Request

PUBLIC = {
    "ihost": {
        f"GET /open-api/v{version}/rest/{path}"
        for version in (1, 2)
        for path in ("bridge", "bridge/access_token")
    },
    "gem": {
        "GET /api/health",
        "GET /api/version",
        "POST /api/token",
        "POST /api/logout",
    },
    "izot": {"GET /api/", "OPTIONS /api/", "POST /forms/login/", "POST /forms/logout/"},
    # A browser sends its preflight without credentials.
    "open_wemo": {"GET /api/health", "OPTIONS *"},
}
NAMES = re.compile(
    r"pump|spare|lamp|washer|kettle|weather|chime|panel|\bann\b", re.IGNORECASE
)


@pytest.fixture(autouse=True)
def _no_throttle(monkeypatch):
    """Turn off the login throttle, whose refusals would hide a route's own answer."""
    monkeypatch.setattr(LoginThrottle, "FAILURES_PER_MINUTE", 10**9)


@pytest.fixture
async def refuse_all(hass, api, file, addon, caplog):
    """Return a function that checks that requests have no effect, on either port."""
    entry = api.admin.entry(api.entry_id)

    def stored():
        return file.read_bytes(), entry.options, dict(entry.subentries)

    async def send(requests, is_refusal=api.denied, **options):
        before = stored()
        actions = async_capture_events(hass, EVENT_CALL_SERVICE)
        assert requests
        for _ in api.each_mount():
            for request in requests:
                reply = await api.send(*request[:3], **options)
                assert is_refusal(reply), (api.base, request, options, reply)
                assert not NAMES.search(reply.text), (request, reply)
        await hass.async_block_till_done()
        assert stored() == before
        assert not actions
        assert not addon.directives
        assert not complaints(caplog)

    return send


def private(api):
    return [request for route, request in walk(api) if not route.public]


def test_every_served_api_is_covered():
    assert APIS.keys() == PUBLIC.keys() == CONTRACTS.keys()


async def test_only_these_routes_are_public(api, refuse_all):
    public = {
        "OPTIONS *"
        if (api.name, route.method) == ("open_wemo", "OPTIONS")
        else f"{route.method} {route.path}"
        for route in routes_of(api)
        if route.public
    }
    assert public == PUBLIC[api.name]
    requests = [
        request._replace(body=request.body and {})
        for route, request in walk(api)
        if route.public
    ]
    await refuse_all(requests, lambda reply: not api.faulted(reply), secret=None)


@pytest.mark.parametrize("mount", ["view", "port"])
async def test_authorized_caller_gets_through(hass, api, mount):
    """Check that the requests are valid, so that the refusals below mean something."""
    api.base = api.mounts[mount]
    for request in api.requests():
        await api.ok(*request[:3])
    for route, request in list(walk(api)):
        if route.right == "manage" or request.path.startswith("/forms"):
            continue  # These need an option, or a CSRF token.
        if not route.public and "reboot" not in route.path:
            assert not api.denied(await api.send(*request[:3])), request


async def test_strangers_are_refused(api, serve_api, refuse_all, hass_access_token):
    others = [await serve_api(name) for name in APIS if name != api.name]
    revoked = await api.admit("former")
    await api.ok("GET", api.listing, secret=revoked)
    await api.revoke("former")
    await api.admin.hass.async_block_till_done()
    requests = private(api)

    for secret in (None, api.secret[:-1] + "?", revoked):
        await refuse_all(requests, secret=secret)
    home = {"Authorization": f"Bearer {hass_access_token}"}
    await refuse_all(requests, secret=None, headers=home)
    for other in others:
        await refuse_all(requests, secret=other.secret)


async def test_remote_callers_are_refused_even_with_a_credential(hass, api, refuse_all):
    with coming_from("203.0.113.9"):
        await refuse_all([request for _, request in walk(api)])
    assert not issues(hass)


@pytest.mark.parametrize("name", ["ihost"])
async def test_ihost_stream_token_opens_nothing_else(api, refuse_all):
    def with_token(request, token):
        path = request.path.partition("?")[0]
        return request._replace(path=f"{path}?access_token={token}")

    await refuse_all(
        [
            with_token(request, "wrong" if "/sse/" in request.path else api.secret)
            for request in private(api)
        ]
        + [Request("DELETE", f"{api.listing}/%2Fsse%2F?access_token={api.secret}")],
        secret=None,
    )


@pytest.mark.parametrize("name", ["ihost"])
async def test_ihost_caller_cannot_change_what_another_owns(api, refuse_all):
    owned = [
        request
        for request in api.requests()
        if "/ui/cards/" in request.path
        or api.ids["Door"] in request.path
        or "endpoint" in (request.body or {}).get("event", ())
    ]
    assert len(owned) == 6
    other = await api.admit("other")
    await refuse_all(owned, lambda reply: not api.succeeded(reply), secret=other)


@pytest.mark.parametrize("name", ["gem"])
@pytest.mark.parametrize("right", ["command", "macro", "query"])
async def test_gem_account_is_refused_a_right_that_it_lacks(api, refuse_all, right):
    needs = {
        "command": "/control/command",
        "macro": "/control/macro",
        "query": "/data/",
    }
    requests = [request for request in private(api) if needs[right] in request.path]
    others = sorted(needs.keys() - {right})
    for name, rules in (
        ("a", {"allow": others}),
        ("b", {"allow": ["*"], "deny": [right]}),
    ):
        await refuse_all(
            requests,
            lambda reply: reply.status in {403, 501},
            secret=await api.admit(name, **rules),
        )


@pytest.mark.parametrize("name", ["gem"])
async def test_gem_account_without_any_right_sees_only_itself(api, refuse_all):
    await refuse_all(
        [request for request in private(api) if request.path != "/api/me"],
        lambda reply: reply.status in {403, 501} or "invalid action" in reply.text,
        secret=await api.admit("idle", deny=["*"]),
    )


@pytest.mark.parametrize("name", ["izot"])
async def test_izot_reader_changes_nothing(api, refuse_all):
    writes = [
        request for request in private(api) if request.method not in {"GET", "OPTIONS"}
    ]
    await refuse_all(writes, secret=await api.admit("reader", read_only=True))


@pytest.mark.parametrize("name", ["izot"])
async def test_izot_user_reaches_no_other_user(api, refuse_all):
    plain = await api.admit("plain", is_staff=False)
    [own] = await api.ok("GET", "/api/users/", secret=plain)
    requests = [
        request._replace(path=re.sub(r"\d+", str(api.ids["ann"]), request.path))
        for request in private(api)
        if request.path.startswith("/api/users/") and request.method != "OPTIONS"
        if request.method != "GET" or request.path[-2].isdigit()
    ]
    assert own["username"] == "plain"
    await refuse_all(requests, lambda reply: reply.status in {403, 404}, secret=plain)


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_open_wemo_key_does_not_manage_plugs(api, refuse_all):
    plug = {"name": "New", "host": "127.0.0.1", "port": api.addon.port}
    await refuse_all(
        [
            Request("POST", api.listing, plug),
            Request("PATCH", f"{api.listing}/{api.ids['Pump']}", plug),
        ]
    )


@pytest.mark.parametrize("name", ["ihost"])
async def test_ihost_version_may_be_a_capital(api):
    for version in "12":
        await api.ok("GET", f"/open-api/V{version}/rest/devices")
        reply = await api.send("GET", f"/open-api/V{version}/sse/bridge")
        assert reply.headers["Content-Type"] == "text/event-stream"
