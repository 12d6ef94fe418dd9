"""One test case for each statement in GEM's REST API reference, in the same order."""

import json
import re
from typing import Any, NamedTuple
from unittest.mock import ANY

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.common import call, set_options
from tests.serve.common import complaints
from tests.serve.entities import Light

from .common import SECRET, act, change_account

LOGIN = {"username": "panel", "password": SECRET}
ON = {"device": 5, "zone": 1, "action": "on", "level": 100}
SUCCESS = {"success": True}
GIVEN = object()
"""A placeholder for the body that the row's `given` function returns."""
CAP = 256 * 1024
SWITCH = "switch.gem_api_enabled"


class Like:
    """Equal to text that matches a pattern."""

    __hash__ = None

    def __init__(self, pattern):
        self.pattern = pattern

    def __eq__(self, text):
        return bool(re.fullmatch(self.pattern, text))


class Row(NamedTuple):
    """A request, and the expected status, reply and reason in the request history."""

    request: str
    body: Any = None
    status: int = 200
    reply: Any = ANY
    reason: str | None = None
    given: Any = None
    headers: dict | None = None
    runs: int = 0
    """How many commands and macros are carried out."""


def error(name, message):
    return {"error": name, "message": message}


def bad_login(body, message, reason, given=None):
    return Row("POST token", body, 200, error("unauthorized", message), reason, given)


def no_session(**fields):
    reply = error("unauthorized", "invalid session")
    return Row("GET me", None, 401, reply, "invalid_session", **fields)


def denied(request, body=None, reason="role_denied", **rules):
    reply = error("forbidden", "role denied")
    return Row(request, body, 403, reply, reason, account(**rules))


def padded(size):
    return json.dumps(ON).encode().ljust(size)


def account(**fields):
    return lambda hass, api, _: change_account(hass, api.entry, "panel", **fields)


async def without_a_notifier(hass, api, _):
    await account(two_factor=True, notify_action="notify.phone")(hass, api, None)
    hass.services.async_remove("notify", "phone")


def life(seconds):
    return lambda hass, api, _: set_options(hass, api.entry, token_life=seconds)


def after(seconds):
    async def wait(_hass, _api, clock):
        clock.now += seconds

    return wait


def logged_out(_hass, api, _):
    return api.send("POST logout")


def restarted(hass, api, _):
    return hass.config_entries.async_reload(api.entry.entry_id)


def disabled(hass, _api, _):
    return call(hass, "switch.turn_off", SWITCH)


def challenged(spell=str, *, used=False):
    """Ask for a code, and return the login that gives it."""

    async def ask(hass, api, clock):
        phone = async_mock_service(hass, "notify", "phone")
        await TWO_FACTOR(hass, api, clock)
        await api.log_in()
        code = phone[0].data["message"].split()[0]
        assert code == Like("[A-HJKMNP-Z2-9]{6}")
        if used:
            assert await api.log_in(two_factor_token=code) == TOKEN
        return LOGIN | {"two_factor_token": spell(code)}

    return ask


TWO_FACTOR = account(two_factor=True, notify_action="notify.phone")
TOKEN = {
    "token": Like(r"\w{32}"),
    "expires": 3600000,
    "sites": [{"id": 1, "name": "main"}],
}
CHALLENGE = error("two_factor_auth", "Please enter the 2FA code") | {"ttl_seconds": 300}
ME = {
    "id": 1,
    "username": "panel",
    "roles": ["api"],
    "sites": [{"id": 1}],
    "two_factor_auth": False,
    "issued": 1715000000000,
}
MALFORMED = (400, error("bad_request", "malformed body"), "malformed_body")
COMMAND = "POST control/command"
MACRO = "POST control/macro"

STATEMENTS = {
    "a login gives a token": Row("POST token", LOGIN, reply=TOKEN),
    "no code is needed without 2FA": Row(
        "POST token", LOGIN | {"two_factor_token": "AB23KP"}, reply=TOKEN
    ),
    "2FA challenges": Row(
        "POST token", LOGIN, 200, CHALLENGE, "2fa_required", TWO_FACTOR
    ),
    "the code completes the login": Row(
        "POST token", GIVEN, reply=TOKEN, given=challenged()
    ),
    "the code works in any letter case": Row(
        "POST token", GIVEN, reply=TOKEN, given=challenged(str.lower)
    ),
    "the code works only once": bad_login(
        GIVEN, "two factor fail", "2fa_mismatch", challenged(used=True)
    ),
    "the token life can be set": Row(
        "POST token", LOGIN, reply=TOKEN | {"expires": 90000}, given=life(90)
    ),
    "no password": bad_login(
        {"username": "panel"}, "missing credential", "missing_credential"
    ),
    "no username": bad_login(
        {"password": SECRET}, "missing credential", "missing_credential"
    ),
    "wrong password": bad_login(
        LOGIN | {"password": "x"}, "invalid credential", "invalid_credential"
    ),
    "wrong username": bad_login(
        LOGIN | {"username": "x"}, "invalid credential", "invalid_credential"
    ),
    "no roles": bad_login(LOGIN, "invalid roles", "no_roles", account(allow=[])),
    "no email": bad_login(
        LOGIN,
        "2FA is enabled but user has no email address",
        "2fa_no_email",
        without_a_notifier,
    ),
    "wrong code": bad_login(
        LOGIN | {"two_factor_token": "AB23KP"},
        "two factor fail",
        "2fa_mismatch",
        TWO_FACTOR,
    ),
    "login is not JSON": bad_login(b"{", "malformed body", "malformed_body"),
    "login is not an object": bad_login([], "malformed body", "malformed_body"),
    "login of the wrong type": bad_login(
        LOGIN | {"password": 1}, "malformed body", "malformed_body"
    ),
    "login over the cap": bad_login(
        padded(CAP + 1), "malformed body", "malformed_body"
    ),
    "gem-api-token": Row("GET me", reply=ME, headers={"gem-api-token": "{}"}),
    "bearer": Row("GET me", reply=ME, headers={"Authorization": "Bearer {}"}),
    "logout succeeds": Row("POST logout", reply=SUCCESS),
    "logout revokes": no_session(given=logged_out),
    "logout twice": Row("POST logout", reply=SUCCESS, given=logged_out),
    "logout without a token": Row("POST logout", reply=SUCCESS, headers={}),
    "me shows 2FA": Row(
        "GET me", reply=ME | {"two_factor_auth": True}, given=TWO_FACTOR
    ),
    "command": Row(COMMAND, ON, reply=SUCCESS, runs=1),
    "command needs its permission": denied(COMMAND, ON, allow=["macro", "query"]),
    "macro by id": Row(MACRO, {"macro_id": 1}, reply=SUCCESS, runs=1),
    "macro by name": Row(MACRO, {"macro": "movie_time"}, reply=SUCCESS, runs=1),
    "macro needs its permission": denied(MACRO, {"macro_id": 1}, allow=["command"]),
    **{
        f"{request} is not allowed": Row(
            request, None, 405, error("method_not_allowed", "use POST")
        )
        for request in ("GET control/command", "PUT control/macro", "DELETE control/x")
    },
    "where": Row("GET data/zone?subsystem_id=1", reply=[ANY]),
    "where, no match": Row("GET data/device?id=42", reply=[]),
    "where, all must match": Row("GET data/zone?id=1&name=other", reply=[]),
    "numbers are coerced": Row("GET data/device?id=01.0", reply=[ANY]),
    "query needs its permission": denied("GET data/zone", allow=["command", "macro"]),
    **{
        f"{method} data": Row(
            f"{method} data/zone",
            {},
            501,
            error("not_implemented", "not implemented"),
            "not_implemented",
        )
        for method in ("POST", "PATCH", "DELETE")
    },
    "health": Row("GET health", reply={"ok": True}, headers={}),
    "version": Row("GET version", reply={"version": Like(r"2\.0\.\d+")}, headers={}),
    "* allows all": Row(
        COMMAND, ON, given=account(allow=["*"], deny=["macro"]), runs=1
    ),
    "deny beats *": denied(COMMAND, ON, allow=["*"], deny=["command"]),
    "* denies all": denied("GET data/zone", deny=["*"]),
    "roles are read at each call": denied(COMMAND, ON, "no_roles", allow=[]),
    "body is not JSON": Row(COMMAND, b"on", *MALFORMED),
    "no token": no_session(headers={}),
    "unknown token": no_session(headers={"gem-api-token": "0" * 32}),
    "unknown action": Row(
        "POST control/x",
        ON,
        400,
        error("bad_request", "invalid action"),
        "invalid_action",
    ),
    "body at the cap": Row(COMMAND, padded(CAP), runs=1),
    "body over the cap": Row(COMMAND, padded(CAP + 1), *MALFORMED),
    "a token lasts an hour": Row("GET me", reply=ME, given=after(3599)),
    "a token expires after an hour": no_session(given=after(3600)),
    "a restart ends sessions": no_session(given=restarted),
    **{
        f"disabled: {request}": Row(
            request, ON, 401, {"error": "rest api disabled"}, "api_disabled", disabled
        )
        for request in (COMMAND, "POST token", "GET health", "GET version", "GET other")
    },
    "sync is governed separately": Row("GET sync", status=404, given=disabled),
}


@pytest.mark.usefixtures("phone")
@pytest.mark.parametrize("row", STATEMENTS.values(), ids=STATEMENTS)
async def test_served_api_follows_the_reference(
    hass, serve_gem, movie, clock, caplog, row
):
    lamp = Light("Lamp")
    api = await serve_gem(lamp, also=["script.movie_time"])
    given = row.given and await row.given(hass, api, clock)
    body = given if row.body is GIVEN else row.body
    headers = row.headers and {k: v.format(api.token) for k, v in row.headers.items()}

    assert await api.send(row.request, body, headers) == (row.status, row.reply)
    assert api.headers.get("Allow") == ("POST" if row.status == 405 else None)
    await hass.async_block_till_done()
    assert len(lamp.commands + movie) == row.runs
    method, path = row.request.partition("?")[0].split()
    history = await act(hass, api.entry, "request_history", limit=1, response=True)
    assert history["requests"] == [
        {
            "time": ANY,
            "request_type": "rest_api",
            "method": method,
            "path": f"/api/{path}",
            "status": row.status,
            "elapsed_ms": ANY,
            "address": "127.0.0.1",
            "username": "panel" if row.runs or row.status == 403 else ANY,
            "granted": row.reason is None,
            "reason": row.reason,
            "client_id": ANY,
            "entity_ids": ANY,
            "values": ANY,
            "outcome": "refused" if row.reason or row.status >= 400 else "done",
            "error": ANY if row.status >= 400 and not row.reason else None,
        }
    ]
    assert complaints(caplog) == []
