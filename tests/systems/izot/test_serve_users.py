"""Users, their logins and their rights."""

from base64 import b64encode
from unittest.mock import patch

import bcrypt

from custom_components.gateway_bridge.protocols.izot.server import users
from tests.common import call
from tests.simulators.izot import PASSWORD

NEW = {"username": "zoë", "password": "pä:ss"}


def accounts(api):
    return {subentry.title: subentry for subentry in api.entry.subentries.values()}


async def status(caller):
    return (await caller.send("GET", "devices/")).status


async def test_basic_login_accepts_only_valid_credentials(hass, api):
    def basic(raw):
        return {"Authorization": f"Basic {b64encode(raw).decode()}"}

    await api.ok("POST", "users/", NEW)
    for encoding in ("utf-8", "latin-1"):
        assert await api.ids("users/", headers=basic("zoë:pä:ss".encode(encoding))) == [
            4
        ]
    for headers in (
        {},
        basic(b"admin:wrong"),
        basic(f"nobody:{PASSWORD}".encode()),
        basic(PASSWORD.encode()),
        {"Authorization": "Basic ???"},
        {"Authorization": "Bearer token"},
    ):
        reply = await api.user().send("GET", "devices/", headers=headers)
        assert (reply.status, list(reply.json)) == (403, ["detail"])
        assert "WWW-Authenticate" not in reply.headers
    history = await call(
        hass, "request_history", config_entry_id=api.entry.entry_id, response=True
    )
    assert "nobody" in str(history)
    assert PASSWORD not in str(history)


async def test_guessing_is_throttled(api):
    for _ in range(15):
        reply = await api.user("admin", "guess").send("GET", "devices/")
    assert (reply.status, reply.headers["Retry-After"]) == (429, "60")


async def test_password_is_hashed_once_for_many_requests(api):
    with patch.object(bcrypt, "hashpw", wraps=bcrypt.hashpw) as hashing:
        assert [await status(api.user("bridge")) for _ in range(5)] == [200] * 5
    assert hashing.call_count == 1


async def test_changes_take_effect_at_once(hass, api):
    bridge = api.user("bridge")
    await bridge.ok("PATCH", "users/2/", {"password": "second", "first_name": "Bo"})
    assert (await status(bridge), await status(api.user("bridge", "second"))) == (
        403,
        200,
    )

    flows = hass.config_entries.subentries
    step = await flows.async_init(
        (api.entry.entry_id, "account"),
        context={
            "source": "reconfigure",
            "subentry_id": accounts(api)["bridge"].subentry_id,
        },
    )
    await flows.async_configure(
        step["flow_id"], {"username": "bridge", "password": "3"}
    )
    assert await status(api.user("bridge", "second")) == 403
    bridge = api.user("bridge", "3")
    assert (await bridge.get("users/2/"))["first_name"] == "Bo"

    for active, expected in ((False, 403), (True, 200)):
        await api.ok("PATCH", "users/2/", {"is_active": active})
        assert await status(bridge) == expected
    assert (await api.send("DELETE", "users/2/")).status == 204
    assert await status(bridge) == 403


async def test_users_are_the_entrys_accounts(hass, api):
    reply = await api.send("POST", "users/", NEW | {"email": "z@example.com"})
    assert reply.status == 201
    assert reply.json == {
        "id": 4,
        "url": f"{api.base}/api/users/4/",
        "username": "zoë",
        "first_name": "",
        "last_name": "",
        "email": "z@example.com",
        "is_staff": False,
        "is_active": True,
    }
    assert NEW["password"] not in str(accounts(api)["zoë"].data)

    changed = reply.json | {"username": "zed", "is_staff": True}
    assert await api.ok("PUT", "users/4/", changed) == changed
    await api.send("DELETE", "users/3/")
    await hass.config_entries.async_reload(api.entry.entry_id)
    assert accounts(api).keys() == {"admin", "bridge", "zed"}
    assert await api.user("zed", NEW["password"]).ids("users/") == [1, 2, 4]
    assert (await api.ok("POST", "users/", NEW))["id"] == 5


async def test_invalid_user_fields_are_refused(api, monkeypatch):
    before = await api.get("users/")
    for name, value in (
        *(("username", bad) for bad in ("viewer", "", "a:b", "x" * 31, 7)),
        ("password", ""),
        ("first_name", "x" * 31),
        ("last_name", None),
        ("email", "nobody"),
        ("is_staff", "perhaps"),
    ):
        for method, path in (("POST", "users/"), ("PATCH", "users/2/")):
            reply = await api.send(method, path, NEW | {name: value})
            assert (reply.status, list(reply.json)) == (400, [name])
    assert (await api.send("POST", "users/", {})).json.keys() == NEW.keys()
    monkeypatch.setattr(users, "MAX_ACCOUNTS", 3)
    assert (await api.send("POST", "users/", NEW)).status == 400
    assert await api.get("users/") == before


async def test_non_staff_user_sees_and_edits_only_itself(api):
    bridge = api.user("bridge")
    assert await bridge.ids("users/") == [2]
    assert await bridge.ids("users/?username=admin") == []
    for method, path, expected in (
        ("GET", "users/1/", 404),
        ("PATCH", "users/1/", 404),
        ("POST", "users/", 403),
        ("DELETE", "users/1/", 403),
        ("DELETE", "users/2/", 403),
    ):
        assert (await bridge.send(method, path, NEW)).status == expected

    before = dict(accounts(api)["bridge"].data)
    forbidden = {"is_staff": True, "is_active": False, "password_hash": "x", "id": 1}
    await bridge.ok("PUT", "users/2/", forbidden | {"email": "b@example.com"})
    assert accounts(api)["bridge"].data == before | {"email": "b@example.com"}
    assert (await bridge.write("Pump", "state", "on")).json["value"] == "on"


async def test_read_only_account_can_change_nothing(api, pump):
    await api.ok("PATCH", "users/3/", {"is_staff": True, "read_only": False})
    viewer = api.user("viewer")
    assert await viewer.values("Pump") == {"state": "off"}
    for methods, path in (
        ("PUT PATCH DELETE", "datapoints/4/"),
        ("PUT PATCH DELETE", "devices/2/"),
        ("PUT PATCH DELETE", "users/3/"),
        ("PUT PATCH", "datapoints/"),
        ("PUT PATCH", "devices/"),
        ("PUT POST", "devices/2/wink/"),
        ("PUT POST", "devices/2/poll/"),
        ("POST", "users/"),
    ):
        for method in methods.split():
            assert (await viewer.send(method, path, {"value": "on"})).status == 403
    assert not pump.commands


async def test_each_invalid_field_gets_its_own_message(api):
    body = {"username": "a:b", "email": "@example.com", "is_staff": "perhaps"}
    assert (await api.send("POST", "users/", body)).json == {
        "password": ["This field is required."],
        "username": ["Must be 1 to 30 characters, without a colon."],
        "email": ["Must be an email address."],
        "is_staff": ["Must be true or false."],
    }
    for email, reason in (
        ("a@", "an email address"),
        (7, "text of 0 to 254 characters"),
    ):
        reply = await api.send("PATCH", "users/2/", {"email": email})
        assert reply.json == {"email": [f"Must be {reason}."]}
    for email in (" a@b ", " "):
        row = await api.ok("PATCH", "users/2/", {"email": email})
        assert row["email"] == email.strip()
