"""A request that repeats an admitted one is held to the same checks."""

import pytest

from tests.callers.common import act, add_guest
from tests.serve.common import coming_from

from .contracts import PASSWORD, PUMP


async def repeat(guest):
    for _ in range(3):
        assert not await guest.is_refused()


async def test_repeat_is_recorded_under_its_caller(api):
    guest = await add_guest(api)
    await repeat(guest)
    rows = (await act(api, "request_history", limit=3))["requests"]
    assert {(row["client_id"], row["username"]) for row in rows} == {(guest.id, "guest")}


async def test_repeat_ends_with_its_credential(api):
    guest = await add_guest(api)
    await repeat(guest)
    field = "password" if api.name in {"gem", "izot"} else "token"
    await guest.update(**{field: "another-secret-that-is-long"})
    assert await guest.is_refused()


async def test_repeat_follows_a_new_scope(api):
    guest = await add_guest(api)
    await repeat(guest)
    await guest.update(entities=[PUMP])
    assert await guest.names() == {"Pump"}


async def test_repeat_from_a_remote_address_is_refused(api):
    guest = await add_guest(api)
    await repeat(guest)
    with coming_from("203.0.113.9"):
        assert await guest.is_refused()


@pytest.mark.parametrize("name", ["gem"])
async def test_repeat_ends_with_its_session(api):
    guest = await add_guest(api)
    await repeat(guest)
    await guest.ok("POST", "/api/logout")
    assert await guest.is_refused()


@pytest.mark.parametrize("name", ["izot"])
async def test_repeat_does_not_give_away_a_right_guess(api):
    guest = await add_guest(api)
    await repeat(guest)
    statuses = [
        (await api.send("GET", api.listing, secret=f"guest:{guess}")).status
        for guess in (*range(30), PASSWORD)
    ]
    assert statuses[-2:] == [429, 429]
