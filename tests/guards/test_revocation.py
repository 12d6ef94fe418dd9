"""Access that is revoked while a request, a session or a stream is under way."""

import asyncio
import json
from pathlib import Path
from threading import Event
from unittest.mock import Mock

from aiohttp import web
import bcrypt
from hass_nabucasa import remote
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.helpers.storage import EntryStorage
from custom_components.gateway_bridge.model import Key, Kind
from custom_components.gateway_bridge.protocols.serving import ApiRequest, passwords
from custom_components.gateway_bridge.systems.open_wemo import serving as open_wemo
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import callback
from homeassistant.helpers.storage import Store
from tests.common import issues, until
from tests.serve.common import IHostCaller, coming_from

from .admin import served_of
from .contracts import PASSWORD, PUMP, SPARE
from .test_limits_logins import open_session, session_works

REMOTE = "203.0.113.9"
ADDRESS = web.RequestKey("address", str)
LOGIN = {"username": "panel", "password": PASSWORD}
NEW_STAFF = {"username": "mole", "password": "mole", "is_staff": True}


def entry_of(api):
    return api.admin.entry(api.entry_id)


def accounts(api):
    return {subentry.title: subentry for subentry in entry_of(api).subentries.values()}


def change_account(api, **data):
    account = accounts(api)["panel"]
    api.admin.hass.config_entries.async_update_subentry(
        entry_of(api), account, data=account.data | data
    )


def change_options(api, **options):
    entry = entry_of(api)
    api.admin.hass.config_entries.async_update_entry(
        entry, options=entry.options | options
    )


def stored(api):
    """Return all stored data that a request could change."""
    file = Path(api.admin.hass.config.path(".storage", f"{DOMAIN}.{api.entry_id}"))
    tables = json.loads(file.read_text())["data"]
    kept = {
        name: table
        for name, table in tables.items()
        if table and name != "revoked_tokens"
    }
    others = sorted(accounts(api))
    if api.name == "ihost":
        # Its requests cannot change callers, and its revocations are stored late.
        changes = kept.pop("journal").values()
        others = [change for change in changes if change["kind"] != "caller"]
    text = json.dumps([kept, dict(entry_of(api).options), others])
    # The revocation itself takes an add-on's devices offline.
    return text.replace('"online": false', '"online": true')


def spy(monkeypatch, owner, name):
    """Return a mock that counts the calls of a method."""
    seen = Mock()
    method = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: seen() and method(*args))
    return seen


@pytest.fixture
def commands(hass):
    return async_capture_events(hass, "gateway_bridge_command")


@pytest.fixture
def hold(monkeypatch):
    """Return a function that sends requests and holds back their last bytes.

    It returns a second function, which sends those bytes and returns the replies.
    """
    reading = spy(monkeypatch, ApiRequest, "body")

    async def start(api, requests, headers=None, **options):
        options["headers"] = {"Content-Type": "application/json"} | (headers or {})
        go_on = asyncio.Event()
        replies = []

        async def pieces(body):
            yield body[:-1]
            await go_on.wait()
            yield body[-1:]

        for _ in api.each_mount():
            for method, path, body, *_ in requests:
                reading.reset_mock()
                body = pieces(json.dumps(body).encode())
                replies.append(
                    asyncio.create_task(api.send(method, path, body, **options))
                )
                await until(lambda: reading.called)

        async def finish():
            go_on.set()
            return await asyncio.gather(*replies)

        return finish

    return start


def with_bodies(api):
    return [
        request
        for request in api.requests()
        if request.body and request.path != "/api/token"
    ]


async def remove(api):
    await api.revoke("panel")


async def change_password(api):
    change_account(api, password_hash=await passwords.hash_password("new"))


def changing(**data):
    async def change(api):
        change_account(api, **data)

    return change


async def turn_off_remote(api):
    change_options(api, allow_remote=False)


async def turn_off_gem(api):
    await api.admin.hass.services.async_call(
        "switch", "turn_off", {"entity_id": "switch.gem_api_enabled"}, blocking=True
    )


ENDINGS = [
    *(
        (name, end)
        for name in ("ihost", "gem", "izot", "open_wemo")
        for end in (remove, turn_off_remote)
    ),
    ("gem", change_password),
    ("gem", changing(deny=["*"])),
    ("gem", turn_off_gem),
    ("izot", change_password),
    ("izot", changing(is_active=False)),
    ("izot", changing(read_only=True)),
]


@pytest.mark.parametrize(("name", "end"), ENDINGS)
async def test_held_back_bodies_change_nothing(api, end, hold, commands):
    change_options(api, allow_remote=True)
    with coming_from(REMOTE):
        finish = await hold(api, with_bodies(api))
        await end(api)
        before = stored(api)
        replies = await finish()
    assert [reply for reply in replies if not api.denied(reply)] == []
    assert (stored(api), commands) == (before, [])
    assert len(served_of(api).history.rows(100, denied_only=True)) == len(replies)


async def test_held_back_body_outlives_another_callers_removal(api, hold):
    await api.admit("other")
    finish = await hold(api, with_bodies(api)[:1])
    await api.revoke("other")
    assert [api.succeeded(reply) for reply in await finish()] == [True, True]


async def test_held_back_body_ends_with_its_entry(
    hass, api, hold, commands, monkeypatch
):
    del api.mounts["port"]  # The own port closes when the entry unloads.
    finish = await hold(api, with_bodies(api))
    home = served_of(api).context.exposed
    stopping = spy(monkeypatch, type(home), "async_stop")
    disabling = asyncio.create_task(
        hass.config_entries.async_set_disabled_by(
            api.entry_id, ConfigEntryDisabler.USER
        )
    )
    await until(lambda: stopping.called)
    replies = await finish()
    await disabling
    assert [reply for reply in replies if "has been stopped" not in reply.text] == []
    assert not commands


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_held_back_body_is_denied_once_its_network_is_removed(api, hold):
    change_options(api, allowed_networks=["127.0.0.1/32"])
    del api.mounts["view"]
    finish = await hold(api, with_bodies(api), secret=None)
    change_options(api, allowed_networks=[])
    assert {reply.status for reply in await finish()} == {401}


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_logout_ends_the_sessions_request(api, hold, commands):
    session = await open_session(api)
    if api.name == "izot":
        page = await api.send("GET", "/api/?format=api", secret=None, headers=session)
        token = page.text.partition('name="csrfmiddlewaretoken" value="')[2][:64]
        session["X-CSRFToken"] = token
    api.mounts = {"only": api.base}
    finish = await hold(api, with_bodies(api), secret=None, headers=session)
    path = "/api/logout" if api.name == "gem" else "/forms/logout/"
    form = {"csrfmiddlewaretoken": session.get("X-CSRFToken")}
    await api.send("POST", path, form, secret=None, headers=session)
    assert all(map(api.denied, await finish()))
    assert not commands


@pytest.mark.parametrize("name", ["ihost", "izot", "open_wemo"])
async def test_revocation_denies_changes_that_wait_for_the_storage(api, monkeypatch):
    editing = spy(monkeypatch, EntryStorage, "edit")
    started = spy(monkeypatch, type(served_of(api).context), "run")
    requests = [request for request in api.requests() if request.stage]
    async with served_of(api).context.storage.section("busy", int).edit():
        editing.reset_mock()
        if api.name == "ihost":
            # An iHost revocation is stored too, so queue it ahead of the requests.
            revoking = asyncio.create_task(api.revoke("panel"))
            await until(lambda: editing.called)
        replies = [asyncio.create_task(api.send(*request[:3])) for request in requests]
        await until(lambda: started.call_count == len(requests))
        assert not any(reply.done() for reply in replies)
        if api.name != "ihost":
            await api.revoke("panel")
        before = stored(api)
    replies = await asyncio.gather(*replies)
    if api.name == "ihost":
        await revoking
    assert [reply for reply in replies if not api.denied(reply)] == []
    assert stored(api) == before


@pytest.fixture
def hashing(api, monkeypatch):
    """Block each password hash until `go_on` is set."""
    gate = Mock(go_on=Event())
    hashpw = bcrypt.hashpw
    monkeypatch.setattr(
        bcrypt, "hashpw", lambda *args: gate() and gate.go_on.wait() and hashpw(*args)
    )
    yield gate
    gate.go_on.set()


@pytest.mark.parametrize("name", ["izot"])
@pytest.mark.parametrize("end", [remove, changing(is_staff=False)])
@pytest.mark.parametrize("whom", [None, "ann", "panel"])
async def test_staff_right_is_checked_again_after_hashing(api, hashing, end, whom):
    request = (
        ("PATCH", f"/api/users/{api.ids[whom]}/") if whom else ("POST", "/api/users/")
    )
    reply = asyncio.create_task(api.send(*request, NEW_STAFF))
    await until(lambda: hashing.called)
    await end(api)
    hashing.go_on.set()
    assert api.denied(await reply)
    assert "mole" not in accounts(api)


@pytest.mark.parametrize("name", ["gem"])
async def test_remote_access_is_checked_again_after_a_login(api, hashing):
    change_options(api, allow_remote=True)
    change_account(
        api, username="renamed"
    )  # The new name has no cached password check.
    login = LOGIN | {"username": "renamed"}
    with coming_from(REMOTE):
        reply = asyncio.create_task(api.send("POST", "/api/token", login, secret=None))
        await until(lambda: hashing.called)
        await turn_off_remote(api)
        hashing.go_on.set()
        assert api.denied(await reply)


@pytest.mark.parametrize("name", ["izot"])
@pytest.mark.parametrize(("whom", "status"), [("panel", 403), ("ann", 409)])
async def test_edit_on_its_way_to_disk_revives_no_user(
    hass, api, monkeypatch, whom, status
):
    save = Store.async_save

    async def remove_and_save(store, data):
        if whom in accounts(api):
            await api.revoke(whom)
        await save(store, data)

    monkeypatch.setattr(Store, "async_save", remove_and_save)
    reply = await api.send("PATCH", f"/api/users/{api.ids[whom]}/", {"email": "a@b"})
    await hass.config_entries.async_reload(api.entry_id)
    assert (reply.status, whom in accounts(api)) == (status, False)


@pytest.mark.parametrize("name", ["izot"])
async def test_bulk_write_stops_at_the_next_object(hass, api):
    points = (await api.read())["datapoints"]
    body = [
        {"id": point["id"], "value": "on"}
        for point in points
        if point["device"] in {api.ids["Pump"], api.ids["Spare"]}
    ]
    hass.bus.async_listen(
        "gateway_bridge_command",
        callback(lambda _: change_account(api, read_only=True)),
    )
    assert api.denied(await api.send("PATCH", "/api/datapoints/", body))
    assert sorted(hass.states.get(entity_id).state for entity_id in (PUMP, SPARE)) == [
        "off",
        "on",
    ]


async def test_revocation_denies_a_read_that_waits_for_the_start(api, monkeypatch):
    async def revoke_meanwhile():
        await asyncio.sleep(0)
        await api.revoke("panel")
        return True

    monkeypatch.setattr(served_of(api).context, "wait_until_ready", revoke_meanwhile)
    assert api.denied(await api.send("GET", api.listing))


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_revocation_denies_a_read_that_waits_for_discovery(api):
    async def revoke_meanwhile(_):
        await api.revoke("panel")
        return []

    open_wemo.discovery.scan.side_effect = revoke_meanwhile
    assert api.denied(await api.send("GET", "/api/discover"))


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_work_triggered_by_a_request_is_not_tied_to_its_caller(hass, api):
    revoked = asyncio.Event()
    later = []

    async def switch_later():
        await revoked.wait()
        home = served_of(api).context.exposed
        await home.set(home.device_of(SPARE).id, {Key(Kind.ON_OFF): True})

    hass.bus.async_listen_once(
        "gateway_bridge_command",
        callback(lambda _: later.append(asyncio.create_task(switch_later()))),
    )
    await api.ok("POST", f"{api.listing}/{api.ids['Pump']}/on")
    await api.revoke("panel")
    revoked.set()
    await later[0]
    assert hass.states.get(SPARE).state == "on"


@pytest.mark.parametrize("name", ["izot"])
async def test_session_stays_ended_when_its_account_returns(api):
    session = await open_session(api)
    assert await session_works(api, session)
    change_account(api, is_active=False)
    change_account(api, is_active=True)
    assert not await session_works(api, session)
    assert await session_works(api, await open_session(api))


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_session_stays_ended_when_its_password_returns(api):
    session = await open_session(api)
    old = accounts(api)["panel"].data
    await change_password(api)
    change_account(api, **old)
    assert not await session_works(api, session)


@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize("admin_is_remote", [False, True])
async def test_disallowing_remote_callers_closes_only_their_streams(
    hass, api, monkeypatch, admin_is_remote
):
    hass.config.components.add("cloud")
    change_options(api, allow_remote=True)
    far = []
    near = []
    addresses = []
    # Each request keeps the address that was the latest when it arrived.
    address_of = property(lambda request: request.setdefault(ADDRESS, addresses[-1]))
    monkeypatch.setattr(web.BaseRequest, "remote", address_of)
    for base in api.each_mount():
        for version in (1, 2):
            caller = IHostCaller(api.admin.session, base, api.secret, version)
            for streams, address in ((far, REMOTE), (near, "127.0.0.1")):
                addresses.append(address)
                streams.append(await caller.listen())

    through_cloud = remote.is_cloud_request.set(admin_is_remote)
    await turn_off_remote(api)
    remote.is_cloud_request.reset(through_cloud)
    await hass.services.async_call("input_boolean", "turn_on", {"entity_id": PUMP})

    assert [await stream.next() for stream in far] == [None] * 4
    assert [(await stream.next())[0] for stream in near] == ["updateDeviceState"] * 4
    for stream in near:
        stream.reply.close()


@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize("is_confirmed", [False, True])
async def test_disallowing_remote_callers_ends_their_link_requests(
    hass, api, is_confirmed
):
    caller = IHostCaller(api.admin.session, api.base)
    change_options(api, allow_remote=True)
    with coming_from(REMOTE):
        await caller.ask("Far")
        if is_confirmed:
            await api.admin.confirm_link()
        await turn_off_remote(api)
        assert not issues(hass, "link_request")
        change_options(api, allow_remote=True)
        assert await caller.ask("Far") is None
