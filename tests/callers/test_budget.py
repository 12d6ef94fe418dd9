"""A caller's `requests_per_minute`."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events
from yarl import URL

from custom_components.gateway_bridge.model import ErrorCode, UnreachableError
from custom_components.gateway_bridge.protocols.common.transport import Transport
from custom_components.gateway_bridge.protocols.gem.api import GemApi
from custom_components.gateway_bridge.protocols.ihost.api import IHostApi
from custom_components.gateway_bridge.protocols.izot.api import IzotApi
from custom_components.gateway_bridge.protocols.open_wemo.api import OpenWemoApi
from custom_components.gateway_bridge.serve import history
from homeassistant.exceptions import ServiceValidationError
from tests.guards.conftest import clock
from tests.guards.contracts import PASSWORD

from .common import Guest, act, add_guest
from .test_forms import CHOICES, identity, open_form, submit, suggested

__all__ = ["clock"]

pytestmark = pytest.mark.usefixtures("clock")
forms = pytest.mark.parametrize("name", ["gem", "open_wemo"])
izot = pytest.mark.parametrize("name", ["izot"])

WHY = "at most 2 requests a minute; try again in 30 s"
REFUSALS = {
    "ihost": (200, {"error": 500, "data": {}, "message": WHY}),
    "gem": (429, {"error": "too_many_requests", "message": WHY}),
    "izot": (429, {"detail": WHY}),
    "open_wemo": (
        429,
        {"error": WHY, "code": "RATE_LIMITED", "message": WHY, "details": {}},
    ),
}


async def answered(guest, count=10):
    """Send requests, and return how many of them succeed."""
    replies = [await guest.send("GET", guest.api.listing) for _ in range(count)]
    return sum(map(guest.api.succeeded, replies))


async def test_request_past_the_budget_is_refused_until_retry_after(api, clock):
    guest = await add_guest(api, requests_per_minute=2)
    for _ in api.each_mount():
        assert await answered(guest, 1) == 1
    for _ in api.each_mount():
        reply = await guest.send("GET", api.listing)
        assert (reply.status, reply.json) == REFUSALS[api.name]
        assert reply.headers["Retry-After"] == "30"
    [row] = (await act(api, "request_history", limit=1))["requests"]
    assert (row["reason"], row["client_id"]) == ("over_budget", guest.id)

    clock.passed += 29
    assert await answered(guest) == 0
    clock.passed += 1.01
    assert await answered(guest) == 1


async def test_change_of_budget_applies_at_once(api):
    guest = await add_guest(api)
    assert (await guest.listed())["requests_per_minute"] is None
    for given, stored, count in ((5, 5, 5), ("2", 2, 2), (7.0, 7, 7), (None, None, 10)):
        await guest.update(requests_per_minute=given)
        assert (await guest.listed())["requests_per_minute"] == stored
        assert await answered(guest) == count


async def test_budget_is_not_refilled_by_a_rename_a_reload_or_a_login(hass, api):
    guest = await add_guest(api, requests_per_minute=2)
    assert await answered(guest) == 2
    for name in ("visitor", "guest"):
        await guest.update(name=name)
    await hass.config_entries.async_reload(api.entry_id)
    if api.name == "gem":
        guest.secret = await api.log_in("guest")
    reply = await guest.send("GET", api.listing)
    assert (reply.status, reply.json) == REFUSALS[api.name]


@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize("wrong", [0, -1, 2.5, True, "many", "nan", 1_000_001])
async def test_wrong_budget_is_refused(api, wrong):
    guest = await add_guest(api, requests_per_minute=2)
    with pytest.raises(ServiceValidationError, match="whole number from 1 to"):
        await guest.update(requests_per_minute=wrong)
    assert (await guest.listed())["requests_per_minute"] == 2


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_flood_leaves_other_callers_their_budget_rows_and_events(
    hass, api, monkeypatch
):
    monkeypatch.setattr(history, "RING_SIZE", 20)
    await hass.config_entries.async_reload(api.entry_id)
    events = async_capture_events(hass, "gateway_bridge_request_denied")
    quiet = await add_guest(api, "quiet", requests_per_minute=3)
    noisy = await add_guest(api, "noisy", requests_per_minute=30)
    await answered(quiet, 2)
    assert await answered(noisy, 60) == 30
    assert await answered(quiet, 2) == 1
    await answered(noisy, 30)

    rows = (await act(api, "request_history", client_id=quiet.id))["requests"]
    assert [row["reason"] for row in rows] == ["over_budget", None, None, None]
    assert [event.data["username"] for event in events] == ["noisy", "quiet"]


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_allowed_networks_have_a_budget(hass, api):
    entry = api.admin.entry(api.entry_id)
    options = entry.options | {"allowed_networks": ["127.0.0.0/8"]}
    hass.config_entries.async_update_entry(entry, options=options)
    api.base = api.mounts["port"]
    network = Guest(api, "allowed_networks", None)
    await network.update(requests_per_minute=2)
    assert await answered(network) == 2


async def add_staff(api, name, budget):
    secret = await api.admit(name, requests_per_minute=budget)
    rows = (await act(api, "list_clients"))["clients"]
    return Guest(api, rows[-1]["client_id"], secret)


@izot
async def test_new_users_share_the_budget_until_they_get_their_own(api):
    staff = await add_staff(api, "staff", 5)
    login = {"password": PASSWORD, "is_staff": True}
    await staff.ok("POST", "/api/users/", login | {"username": "child"})
    child = Guest(api, None, f"child:{PASSWORD}")
    await child.ok("POST", "/api/users/", login | {"username": "grandchild"})
    rows = (await act(api, "list_clients"))["clients"]
    grandchild = Guest(api, rows[-1]["client_id"], f"grandchild:{PASSWORD}")
    await act(api, "revoke_client", client_id=staff.id)
    assert [await answered(guest) for guest in (grandchild, child)] == [3, 0]

    for budget in (6, 5):
        await grandchild.update(requests_per_minute=budget)
    assert await answered(grandchild) == 5


@izot
@pytest.mark.parametrize(("budget", "status"), [(5, 200), (4, 403), (None, 404)])
async def test_setting_a_password_gains_no_budget(api, budget, status):
    staff = await add_staff(api, "staff", 5)
    await add_guest(api, "other", requests_per_minute=budget)
    path = f"/api/users/{(await api.ok('GET', '/api/users/'))[-1]['id']}/"
    assert (await staff.send("PATCH", path, {"password": "mine"})).status == status
    assert await answered(staff) + await answered(Guest(api, None, "other:mine")) == 4


@forms
async def test_form_suggests_a_budget_for_a_new_caller_only(hass, api):
    form = await open_form(hass, api)
    login = {"password": PASSWORD} if api.name == "gem" else {}
    await submit(hass, form, suggested(form) | identity(api, "new") | login)
    rows = (await act(api, "list_clients"))["clients"]
    assert rows[-1]["requests_per_minute"] == 6000

    guest = await add_guest(api)
    form = await open_form(hass, api, guest.id)
    await submit(hass, form, suggested(form))
    assert (await guest.listed())["requests_per_minute"] is None


@forms
@pytest.mark.parametrize("stored", [None, 2])
async def test_form_refuses_a_budget_of_zero_and_takes_an_empty_one(hass, api, stored):
    guest = await add_guest(api, requests_per_minute=stored)
    fields = identity(api) | CHOICES
    form = await open_form(hass, api, guest.id)
    form = await submit(hass, form, fields | {"requests_per_minute": 0})
    assert form["errors"]["requests_per_minute"] == "invalid_budget"
    await submit(hass, form, fields)
    assert await answered(guest) == 10


async def test_our_client_takes_the_refusal_as_temporary(api):
    guest = await add_guest(api, requests_per_minute=2)
    transport = Transport(api.admin.session, URL(api.base))
    read = {
        "ihost": IHostApi(transport, guest.secret).list_devices,
        "gem": lambda: GemApi(transport, guest.secret).rows("zone"),
        "izot": lambda: IzotApi(transport, "guest", PASSWORD).rows("devices"),
        "open_wemo": lambda: OpenWemoApi(transport, guest.secret).call("GET"),
    }[api.name]
    assert await read()
    await answered(guest)
    with pytest.raises(UnreachableError, match=WHY) as caught:
        await read()
    assert caught.value.code == ErrorCode.TOO_MANY_REQUESTS
