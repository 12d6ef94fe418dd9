"""The actions for a served API's request history and access tokens."""

from datetime import timedelta
from unittest.mock import ANY

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed
import voluptuous as vol

from custom_components.gateway_bridge.serve import history
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
import homeassistant.util.dt as dt_util
from tests.common import call, connect_ihost
from tests.manual import run_actions
from tests.serve.common import ON, IHostCaller
from tests.serve.entities import Switch
from tests.serve.fixtures import serve_ihost

__all__ = ["serve_ihost"]

ACTIONS = [
    ("request_history", {}),
    ("list_clients", {}),
    ("revoke_client", {"client_id": "1"}),
]


@pytest.fixture
async def caller(serve_ihost, monkeypatch):
    monkeypatch.setattr(history, "RING_SIZE", 5)
    return await serve_ihost(Switch("Pump"))


def act(hass, entry, action, **data):
    return call(hass, action, config_entry_id=entry.entry_id, response=True, **data)


async def rows(hass, caller, **data):
    return (await act(hass, caller.entry, "request_history", **data))["requests"]


def key(caller):
    return f"gateway_bridge.{caller.entry.entry_id}.history"


async def test_history_is_newest_first_and_filtered(hass, caller):
    await caller.request("GET", "devices?secret=1")
    await IHostCaller(caller.session).request("DELETE", "devices/1")

    denial, read = await rows(hass, caller, limit=2)

    assert read == {
        "time": ANY,
        "request_type": "rest_api",
        "method": "GET",
        "path": "/open-api/v1/rest/devices",
        "status": 200,
        "elapsed_ms": ANY,
        "address": "127.0.0.1",
        "client_id": ANY,
        "entity_ids": [],
        "values": {},
        "outcome": "done",
        "error": None,
        "username": "Panel",
        "granted": True,
        "reason": None,
    }
    assert (denial["granted"], denial["reason"]) == (False, "invalid_session")
    assert await rows(hass, caller, denied_only=True) == [denial]
    assert await rows(hass, caller, username="Panel", limit=1) == [read]
    with pytest.raises(vol.Invalid):
        await rows(hass, caller, limit=0)


async def test_polls_and_scans_push_out_no_command_or_denial(hass, caller):
    await caller.put("Pump", state=ON)
    await IHostCaller(caller.session).request("DELETE", "devices/1")
    for _ in range(6):
        await caller.devices()
        await caller.session.post(f"{caller.root}/nothing")

    methods = [row["method"] for row in await rows(hass, caller)]
    assert [method for method in methods if method not in {"GET", "POST"}] == [
        "DELETE",
        "PUT",
    ]
    assert methods.count("POST") == 5


async def test_history_is_saved_in_batches(hass, caller, hass_storage):
    await caller.devices()
    assert key(caller) not in hass_storage
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(minutes=16))
    await hass.async_block_till_done()
    assert len(hass_storage[key(caller)]["data"]["rows"]) == 3

    await caller.devices()
    before = await rows(hass, caller)
    await hass.config_entries.async_reload(caller.entry.entry_id)
    assert await rows(hass, caller) == before

    await hass.config_entries.async_remove(caller.entry.entry_id)
    assert not [name for name in hass_storage if caller.entry.entry_id in name]


@pytest.mark.parametrize(
    "data", [[1], {"rows": [[1]]}, {"rows": [[1e30, "GET", "/", 200, 1, "", "", None]]}]
)
async def test_entry_starts_with_a_damaged_history(hass, caller, hass_storage, data):
    await hass.config_entries.async_unload(caller.entry.entry_id)
    hass_storage[key(caller)]["data"] = data
    await hass.config_entries.async_setup(caller.entry.entry_id)
    assert await rows(hass, caller) == []


async def test_listed_client_can_be_revoked_for_good(hass, caller):
    [client] = (await act(hass, caller.entry, "list_clients"))["clients"]
    assert client == client | {
        "client_id": ANY,
        "app_name": "Panel",
        "address": "127.0.0.1",
        "created": ANY,
    }
    pasted = f" {client['client_id']}\n"

    reply = await act(hass, caller.entry, "revoke_client", client_id=pasted)

    assert reply == {"clients": []}
    with pytest.raises(ServiceValidationError, match="No client has the ID"):
        await act(hass, caller.entry, "revoke_client", client_id=pasted)
    await hass.config_entries.async_reload(caller.entry.entry_id)
    assert (await caller.request("GET", "devices"))["error"] == 401


async def test_actions_are_for_administrators_only(hass, caller, hass_read_only_user):
    context = Context(user_id=hass_read_only_user.id)
    for action, data in ACTIONS:
        with pytest.raises(Unauthorized):
            await act(hass, caller.entry, action, context=context, **data)


async def test_actions_refuse_a_connection(hass, caller, ihost):
    entry = await connect_ihost(hass, ihost)
    for action, data in ACTIONS:
        with pytest.raises(
            ServiceValidationError, match="Select the entry of a served"
        ):
            await act(hass, entry, action, **data)
    await hass.config_entries.async_unload(entry.entry_id)


async def test_example_in_the_manual_revokes_the_old_client(hass, caller):
    old = await caller.other(hass, "Old panel")
    await run_actions(hass, "Served APIs", caller.entry)
    assert [await client.error("GET", "devices") for client in (old, caller)] == [
        401,
        0,
    ]
