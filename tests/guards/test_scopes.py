"""Callers' scopes and access, on every route of every served API."""

import asyncio
from random import Random
import re

import pytest

from custom_components.gateway_bridge.protocols.serving import Access
from homeassistant.helpers import entity_registry as er
from tests.serve.common import IHostCaller, complaints

from .admin import routes_of, served_of, walk
from .contracts import PASSWORD, PUMP, SPARE
from .test_revocation import change_options, commands, entry_of, hold, with_bodies

__all__ = ["commands", "hold"]

TIME_OR_CSRF_TOKEN = re.compile(
    r'\d{4}-\d\d-\d\dT[\d:.]+|"(?:elapsed|duration)": ?\d+|"[0-9a-f]{64}"'
)
VOLATILE = ("/bridge/runtime", "/debug-log/")
"""The replies that change by themselves: the machine's load, and the caller's own log."""
DISRUPTIVE = ("reboot", "logout", "/forms/")
LOSSES = {
    "narrowed": {"scope": "selected", "entities": [SPARE]},
    "emptied": {"scope": "selected", "entities": []},
    "read_only": {"access": "read"},
    "paused": {"enabled": False},
    "expired": {"valid_until": "2020-01-01 00:00"},
    "postponed": {"valid_from": "2999-01-01 00:00"},
}


async def create_guest(api, **rights):
    """Add a caller, and return its id and its credential."""
    if api.name in {"gem", "izot"}:
        rights["password"] = PASSWORD
    made = await api.admin.act("create_client", api.entry_id, name="guest", **rights)
    if api.name == "gem":
        return made["client_id"], await api.log_in("guest")
    return made["client_id"], made.get("token", f"guest:{PASSWORD}")


async def replies_to(api, requests, secret):
    """Return the replies, without their times and the ids of what they created."""
    replies = []
    for request in requests:
        reply = await api.send(*request[:3], secret=secret)
        assert not api.faulted(reply), (request, reply)
        has_changed = request.method != "GET" and api.succeeded(reply)
        text = "" if has_changed else TIME_OR_CSRF_TOKEN.sub("", reply.text)
        replies.append((request.method, request.path, reply.status, text))
    return replies


async def test_every_private_route_declares_its_access(api):
    private = [route for route in routes_of(api) if not route.public]
    assert [(route.method, route.path) for route in private if not route.access] == []
    assert served_of(api).server.caller_rows()


@pytest.mark.parametrize("seed", range(4))
async def test_replies_do_not_depend_on_anything_outside_the_scope(
    hass, api, seed, caplog
):
    random = Random(f"{api.name} {seed}")
    exposed = entry_of(api).options["entities"]
    scope = random.sample(exposed, random.randint(min(seed, 1), len(exposed) - 2))
    outside = [entity_id for entity_id in exposed if entity_id not in scope]
    access = list(Access)[seed % len(Access)].value
    _, secret = await create_guest(api, scope="selected", entities=scope, access=access)
    requests = [
        request
        for route, request in walk(api)
        if not route.public
        and not any(part in request.path for part in (*VOLATILE, *DISRUPTIVE))
    ]
    reads = [request for request in requests if request.method == "GET"]
    writes = [request for request in requests if request.method != "GET"]
    states = [hass.states.get(entity_id) for entity_id in outside]
    # Some writes succeed only once, so the first round is not compared.
    await replies_to(api, writes, secret)
    written = await replies_to(api, writes, secret)
    read = await replies_to(api, reads, secret)
    assert [hass.states.get(entity_id) for entity_id in outside] == states
    assert set(outside).isdisjoint(entry_of(api).options.get("exclude_entities", ()))
    assert api.succeeded(await api.send("GET", api.listing, secret=secret))
    seen_by_owner = await api.ok("GET", api.listing)

    # Give the outside entities the names of those inside, and other states.
    for entity_id in outside:
        name = hass.states.get(random.choice(scope or exposed)).name
        er.async_get(hass).async_update_entity(entity_id, name=name)
    await hass.async_block_till_done()
    for state in states:
        hass.states.async_set(state.entity_id, "unavailable", state.attributes)
    if api.name == "ihost":
        # External devices, cameras and cards are not entities.
        await api.ok(*api.discovery("Heater")[:3])
        await api.ok("POST", api.listing, api.camera("Gate"))
        await api.ok("DELETE", f"{api.listing}/{api.ids['Kettle']}")
        await api.ok("DELETE", f"/open-api/v2/rest/ui/cards/{api.ids['Weather']}")
    await hass.async_block_till_done()
    assert await replies_to(api, reads, secret) == read

    change_options(api, entities=scope)
    await hass.async_block_till_done()
    assert await api.ok("GET", api.listing) != seen_by_owner
    assert await replies_to(api, reads, secret) == read
    assert await replies_to(api, writes, secret) == written
    assert not complaints(caplog)


@pytest.mark.parametrize("seed", range(2))
async def test_rights_that_change_during_a_request_apply_to_it(
    api, seed, hold, commands, monkeypatch
):
    random = Random(f"{api.name} {seed}")
    client_id, secret = await create_guest(api)
    command = next(
        request
        for request in api.requests()
        if request.path.endswith(("/command", "/on", str(api.ids["Pump"])))
        or (request.method, request.body) == ("PUT", {"value": "on"})
    )
    context = served_of(api).context

    async def update(**rights):
        await api.admin.act(
            "update_client", api.entry_id, client_id=client_id, **rights
        )

    async def restore():
        scope = random.choice([{"scope": "all"}, {"entities": [PUMP, SPARE]}])
        dates = {"valid_from": None, "valid_until": None}
        await update(access="control", enabled=True, **dates, **scope)
        if "entities" in scope:
            await update(scope="selected")
        return await api.log_in("guest") if api.name == "gem" else secret

    for name, loss in random.sample(sorted(LOSSES.items()), len(LOSSES)):
        secret = await restore()
        await api.ok(*command[:3], secret=secret)
        commands.clear()
        if command in with_bodies(api) and random.random() < 0.5:
            finish = await hold(api, [command], secret=secret)
            await update(**loss)
            replies = await finish()
        else:

            async def lose_meanwhile(loss=loss):
                await asyncio.create_task(update(**loss))
                return True

            with monkeypatch.context() as patch:
                patch.setattr(context, "wait_until_ready", lose_meanwhile)
                replies = [await api.send(*command[:3], secret=secret)]
        await api.admin.hass.async_block_till_done()
        assert not any(map(api.succeeded, replies)), name
        assert not any(map(api.faulted, replies)), name
        assert not commands, name


@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize("version", [1, 2])
async def test_stream_follows_every_change_of_rights(hass, api, version):
    """Only the iHost API has event streams."""
    random = Random(version)
    serials = {PUMP: api.ids["Pump"], SPARE: api.ids["Spare"]}
    scope = set()
    client_id, token = await create_guest(api, scope="selected")
    guest = IHostCaller(api.admin.session, api.base, token, version)
    stream = await guest.listen()

    async def update(**rights):
        await api.admin.act(
            "update_client", api.entry_id, client_id=client_id, **rights
        )

    async def expect(kind, entity_id):
        name, data = await stream.next()
        device = data.get("endpoint") or data["payload"]
        assert (name, device["serial_number"]) == (kind, serials[entity_id])

    for _ in range(30):
        entity_id = random.choice(list(serials))
        await hass.services.async_call(
            "input_boolean", "toggle", {"entity_id": entity_id}, blocking=True
        )
        await api.ok(*api.discovery(f"Lamp{random.random()}")[:3])
        if entity_id in scope:
            await expect("updateDeviceState", entity_id)
        entity_id = random.choice(list(serials))
        scope ^= {entity_id}
        await update(entities=sorted(scope))
        await expect("addDevice" if entity_id in scope else "deleteDevice", entity_id)

    for ending in ("paused", "expired", "postponed"):
        await update(**LOSSES[ending])
        assert await stream.next() is None
        await update(enabled=True, valid_from=None, valid_until=None)
        stream = await guest.listen()
    for kind in ("all", "selected"):
        await update(scope=kind)
        assert await stream.next() is None
        stream = await guest.listen()
    await api.admin.act("revoke_client", api.entry_id, client_id=client_id)
    assert await stream.next() is None
