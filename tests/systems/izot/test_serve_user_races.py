"""Two changes that arrive together cannot give two accounts one username."""

import asyncio
from contextlib import suppress

import pytest

from custom_components.gateway_bridge.helpers.storage import _StrictStore
from custom_components.gateway_bridge.protocols.izot.server import users
from custom_components.gateway_bridge.serve import caller_admin
from homeassistant.exceptions import ServiceValidationError
from tests.common import add_subentry, call
from tests.simulators.izot import PASSWORD


@pytest.fixture
async def race(hass, api, monkeypatch):
    """Return a function that starts one change while another is being saved."""
    await api.get("users/")
    ids = {row.title: key for key, row in api.entry.subentries.items()}
    entry = {"config_entry_id": api.entry.entry_id}
    login = {"username": "twin", "password": PASSWORD}

    async def route(method, path, name="twin"):
        reply = await api.send(method, path, login | {"username": name})
        assert reply.status in {200, 201, 400}

    changes = {
        "post": lambda: route("POST", "users/"),
        "post another": lambda: route("POST", "users/", "another"),
        "patch": lambda: route("PATCH", "users/2/"),
        "create": lambda: call(
            hass, "create_client", response=True, name="twin", password="x", **entry
        ),
        "update": lambda: call(
            hass, "update_client", client_id=ids["viewer"], name="twin", **entry
        ),
        "form": lambda: add_subentry(hass, api.entry, "account", **login),
    }

    async def run(first, second):
        save = _StrictStore.async_save
        started = []

        async def start_second_and_save(store, data):
            if not started:
                started.append(asyncio.create_task(changes[second]()))
                await asyncio.wait(started, timeout=0.2)
            await save(store, data)

        monkeypatch.setattr(_StrictStore, "async_save", start_second_and_save)
        with suppress(ServiceValidationError):
            await changes[first]()
        with suppress(ServiceValidationError):
            await started[0]
        return [row.data["username"] for row in api.entry.subentries.values()]

    return run


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("create", "post"),
        ("update", "patch"),
        ("post", "create"),
        ("post", "update"),
        ("post", "form"),
        ("patch", "form"),
        ("update", "form"),
    ],
)
async def test_only_one_change_gets_the_username(race, first, second):
    assert (await race(first, second)).count("twin") == 1


async def test_only_one_change_gets_the_last_free_account(race, monkeypatch):
    monkeypatch.setattr(users, "MAX_ACCOUNTS", 4)
    monkeypatch.setattr(caller_admin, "MAX_CALLERS", 4)
    assert len(await race("create", "post another")) == 4
