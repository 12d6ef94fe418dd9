"""The limits on logins, sessions, two-factor codes and token requests."""

import asyncio
import re
from threading import Event

import bcrypt
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.common import issues, until
from tests.serve.common import coming_from

from .contracts import PASSWORD
from .limits import little_memory, needs_linux, tries

pytestmark = needs_linux

MINUTE = 60
HOUR = 3600


@pytest.fixture(autouse=True)
def _many_callers():
    with coming_from(
        property(lambda request: f"127.0.0.{request.headers.get('Caller', 1)}")
    ):
        yield


def caller(number):
    """Return the options that make a request seem to come from another address."""
    return {"headers": {"Caller": str(number)}}


def attempt(api, typo="", **options):
    """Log in with the right password or key, followed by `typo`."""
    if api.name == "gem":
        login = {"username": "panel", "password": f"{PASSWORD}{typo}"}
        return api.send("POST", "/api/token", login, secret=None, **options)
    return api.send("GET", api.listing, secret=f"{api.secret}{typo}", **options)


@tries("Failed logins or keys from one address")
@pytest.mark.parametrize("name", ["gem", "izot", "open_wemo"])
async def test_flood_of_guesses_blocks_only_its_address(api, clock):
    with little_memory():
        for number in range(10):
            assert (await attempt(api, number)).status != 429
        replies = await asyncio.gather(*(attempt(api, typo) for typo in range(100)))
    assert {(reply.status, reply.headers["Retry-After"]) for reply in replies} == {
        (429, "60")
    }
    assert api.succeeded(await attempt(api, **caller(2)))
    clock.passed = MINUTE
    assert api.succeeded(await attempt(api))


@pytest.fixture
def hashing(api, monkeypatch):
    """Return an event. Every password check waits until it is set."""
    go_on = Event()
    hashpw = bcrypt.hashpw
    monkeypatch.setattr(bcrypt, "hashpw", lambda *args: go_on.wait() and hashpw(*args))
    yield go_on
    go_on.set()


@tries("Password checks waiting")
@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_password_check_past_the_limit_is_refused(api, hashing):
    def guesses(number, count):
        return [
            asyncio.create_task(attempt(api, f"{number} {guess}", **caller(number)))
            for guess in range(count)
        ]

    batches = []
    with little_memory():
        for number in range(2, 35):
            # Nine from each of 32 addresses, and then one from another.
            batches.append(guesses(number, 9 if len(batches) < 32 else 1))
            await until(lambda: any(task.done() for task in batches[-1]))
        await api.ok("GET", api.listing)
        hashing.set()
        for batch in batches:
            [refused] = (
                reply for reply in await asyncio.gather(*batch) if reply.status == 429
            )
            assert "too many logins at once" in refused.text
    await api.ok("GET", api.listing, secret=await api.admit("later"))


async def open_session(api, username="panel"):
    """Log in and return the session's headers. IzoT uses its browser login form."""
    if api.name == "gem":
        return api.present(await api.log_in(username))

    def cookie(reply):
        return {"Cookie": reply.headers["Set-Cookie"].partition(";")[0]}

    page = await api.send("GET", "/api/?format=api", secret=None)
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    form = {"username": username, "password": PASSWORD, "csrfmiddlewaretoken": token}
    return cookie(
        await api.send("POST", "/forms/login/", form, secret=None, headers=cookie(page))
    )


async def session_works(api, session):
    reply = await api.send("GET", api.listing, secret=None, headers=session)
    assert api.succeeded(reply) or api.denied(reply), reply
    return api.succeeded(reply)


@tries("Sessions of one account")
@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_session_past_the_limit_ends_the_oldest(api):
    await api.admit("other")
    other = await open_session(api, "other")
    with little_memory():
        sessions = [await open_session(api) for _ in range(101)]
        assert [await session_works(api, session) for session in sessions] == [
            False
        ] + [True] * 100
        assert await session_works(api, other)


@tries("GEM session", "IzoT page session")
@pytest.mark.parametrize(("name", "life"), [("gem", HOUR), ("izot", 12 * HOUR)])
async def test_session_ends_exactly_at_its_lifetime(api, clock, life):
    session = await open_session(api)
    clock.passed = life - 1
    assert await session_works(api, session)
    clock.passed = life
    assert not await session_works(api, session)
    assert await session_works(api, await open_session(api))


class SecondFactor:
    """The owner of a GEM account whose codes go to a phone."""

    def __init__(self, hass, api):
        self.api = api
        self.sent = async_mock_service(hass, "notify", "phone")

    def log_in(self, code=""):
        login = {"username": "owner", "password": PASSWORD, "two_factor_token": code}
        return self.api.send("POST", "/api/token", login, secret=None)

    async def ask(self):
        """Ask for a code, and return the last one that was sent."""
        assert (await self.log_in()).json["error"] == "two_factor_auth"
        return self.sent[-1].data["message"].split()[0]

    async def gets_in(self, code):
        return self.api.succeeded(await self.log_in(code))


@pytest.fixture
async def owner(hass, api):
    owner = SecondFactor(hass, api)
    fields = {"password": PASSWORD, "two_factor": True, "notify_action": "notify.phone"}
    await api.admin.add_subentry(api.entry_id, "account", username="owner", **fields)
    return owner


@tries("GEM second-factor code")
@pytest.mark.parametrize("name", ["gem"])
@pytest.mark.parametrize(
    ("misses", "seconds", "is_good"),
    [(4, 5 * MINUTE - 1, True), (5, 0, False), (0, 5 * MINUTE, False)],
)
async def test_code_expires_after_five_tries_or_five_minutes(
    owner, clock, misses, seconds, is_good
):
    with little_memory():
        code = await owner.ask()
        for _ in range(misses):
            assert not await owner.gets_in("000000")
        clock.passed = seconds
        assert await owner.gets_in(code) is is_good
        assert await owner.gets_in(await owner.ask())


@tries("GEM codes sent to one account")
@pytest.mark.parametrize("name", ["gem"])
async def test_code_past_the_limit_is_not_sent(owner, clock):
    with little_memory():
        codes = [await owner.ask() for _ in range(6)]
        assert len(owner.sent) == 5
        assert await owner.gets_in(codes[4])
        reply = await owner.log_in()
        assert (reply.status, len(owner.sent)) == (429, 5)
        assert "too many codes" in reply.text

        clock.passed = 3 * MINUTE - 1
        assert (await owner.log_in()).status == 429
        clock.passed = 3 * MINUTE + 1
        assert await owner.gets_in(await owner.ask())
        assert (await owner.log_in()).status == 429


@tries("iHost callers waiting for a token")
@pytest.mark.parametrize("name", ["ihost"])
async def test_one_address_cannot_crowd_out_other_token_requests(hass, api):
    async def ask(number, app_name):
        path = f"/open-api/v2/rest/bridge/access_token?app_name={app_name}"
        return (await api.send("GET", path, secret=None, **caller(number))).json

    def shown():
        waiting = issues(hass, "link_request")
        return [issue.translation_placeholders["app_name"] for issue in waiting]

    with little_memory():
        for number in range(100):
            assert (await ask(1, f"a{number}"))["error"] == 401
        assert shown() == ["a0", "a1", "a2", "a3", "a4"]
        await ask(2, "b2")
        assert shown() == ["a0", "a1", "a2", "a3", "b2"]
        for number in range(3, 100):
            assert (await ask(number, f"b{number}"))["error"] == 401
        assert shown() == ["a0", "b2", "b3", "b4", "b5"]

        await api.admin.confirm_link()
        await api.ok("GET", api.listing, secret=(await ask(5, "b5"))["data"]["token"])
