"""Anonymous and revoked callers cannot disturb authorized callers."""

import pytest

from custom_components.gateway_bridge.serve import history

from .contracts import PASSWORD
from .test_limits_logins import attempt

THROTTLED = ["gem", "izot", "open_wemo"]


@pytest.fixture
def short_history(monkeypatch):
    monkeypatch.setattr(history, "RING_SIZE", 20)


@pytest.mark.usefixtures("short_history")
async def test_anonymous_requests_push_out_no_row_of_a_caller(hass, api):
    async def rows():
        reply = await api.admin.act("request_history", api.entry_id, username="panel")
        # A request for an iHost token is anonymous, though it carries a name.
        return [row for row in reply["requests"] if "access_token" not in row["path"]]

    method, path, body, _ = next(
        request for request in api.requests()[1:] if request.body
    )
    await api.send(method, path, body)
    await api.send(method, path, b"{", headers={"Content-Type": "application/json"})
    before = await rows()
    assert {row["granted"] for row in before} == {True, False}

    for _ in api.each_mount():
        for request, headers in (
            (("POST", api.listing), {"Accept": "image/png"}),
            (("POST", "/forms/login/"), {"Content-Type": "image/png"}),
            (("GET", "/nowhere"), {}),
            (("GET", api.listing), {}),
        ):
            for _ in range(21):
                await api.send(*request, secret=None, headers=headers)

    assert await rows() == before
    await hass.config_entries.async_reload(api.entry_id)
    assert await rows() == before


def log_in(api, name, secret):
    if api.name == "gem":
        login = {"username": name, "password": PASSWORD}
        return api.send("POST", "/api/token", login, secret=None)
    return api.send("GET", api.listing, secret=secret)


@pytest.mark.parametrize("name", THROTTLED)
async def test_revoked_script_locks_nobody_out(api, clock):
    script = await api.admit("script")
    assert api.succeeded(await log_in(api, "script", script))
    await api.revoke("script")

    statuses = []
    for _ in api.each_mount():
        for _ in range(20):
            clock.passed += 1
            reply = await log_in(api, "script", script)
            statuses.append(reply.status)
            assert not api.succeeded(reply)
            assert api.succeeded(await attempt(api))
    assert statuses.count(429) > 20
    await api.ok("GET", api.listing, secret=await api.admit("newcomer"))


@pytest.mark.parametrize("name", THROTTLED)
async def test_outdated_secret_does_not_block_the_same_account(api, clock):
    for _ in range(30):
        assert not api.succeeded(await attempt(api, "old"))
        assert api.succeeded(await attempt(api))


@pytest.mark.parametrize("name", THROTTLED)
async def test_blocked_address_gets_no_more_guesses(api, clock):
    for _ in range(10):
        await attempt(api, "old")
    for guess in range(9):
        assert api.succeeded(await attempt(api))
        assert (await attempt(api, guess)).status == 429
    # The right secret is refused too. Otherwise a guesser could tell it by its reply.
    assert (await attempt(api)).status == 429
    clock.passed = 60
    assert api.succeeded(await attempt(api))


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_guesses_at_other_accounts_leave_a_known_caller_alone(api, clock):
    await api.admin.add_subentry(
        api.entry_id, "account", username="unseen", password=PASSWORD
    )
    for guess in range(30):
        await log_in(api, f"user{guess}", f"user{guess}:{PASSWORD}")
    assert api.succeeded(await attempt(api))
    assert (await log_in(api, "unseen", f"unseen:{PASSWORD}")).status == 429
