"""Password checks run in a thread, take equally long, and are limited in number."""

import asyncio
import threading

import bcrypt
import pytest

from custom_components.gateway_bridge.protocols.serving import RequestError, passwords
from custom_components.gateway_bridge.protocols.serving.passwords import (
    MAX_WAITING_ADDRESSES,
    MAX_WAITING_PER_ADDRESS,
    Passwords,
    hash_password,
)
from tests.common import PATIENCE, until

ROUNDS = 4


class Hasher:
    """Wraps bcrypt to record the cost of each hash, and to pause hashing."""

    def __init__(self):
        self.costs = []
        self.threads = set()
        self.may_finish = threading.Event()
        self.may_finish.set()
        self._hash = bcrypt.hashpw

    def __call__(self, password, salt):
        self.costs.append(int(salt.split(b"$")[2]))
        self.threads.add(threading.current_thread())
        assert self.may_finish.wait(PATIENCE)
        return self._hash(password, salt)


@pytest.fixture(autouse=True)
def hasher(monkeypatch):
    monkeypatch.setattr(passwords, "ROUNDS", ROUNDS)
    monkeypatch.setattr(bcrypt, "hashpw", hasher := Hasher())
    yield hasher
    hasher.may_finish.set()


def guesses(checker, addresses):
    return [
        asyncio.create_task(checker.check("nobody", f"guess {number}", None, address))
        for number, address in enumerate(addresses)
    ]


@pytest.mark.parametrize(
    ("stored", "typed", "right"),
    [
        ("secret", "secret", True),
        ("secret", "Secret", False),
        ("secret", "secret ", False),
        ("caf\u00e9", "cafe\u0301", True),
        ("x" * 100, "x" * 100, True),
        ("x" * 100, "x" * 99 + "y", False),
        ("a\0b", "a\0c", False),
        ("secret", "\ud800", False),
    ],
)
async def test_only_the_same_password_matches_and_hashing_is_in_a_thread(
    hasher, stored, typed, right
):
    hashed = await hash_password(stored)
    assert await Passwords().check("ann", typed, hashed, "a") is right
    assert len(hasher.costs) == 2
    assert threading.current_thread() not in hasher.threads


async def test_only_a_correct_password_is_cached(hasher):
    checker = Passwords()
    old = await hash_password("1")
    new = await hash_password("2")
    for typed, hashed, right, costs in (
        ("1", old, True, [ROUNDS]),
        ("1", old, True, []),
        ("2", old, False, [ROUNDS]),
        ("2", old, False, [ROUNDS]),
        ("1", new, False, [ROUNDS]),
        ("1", None, False, [ROUNDS]),
    ):
        hasher.costs.clear()
        assert await checker.check("ann", typed, hashed, "a") is right
        assert hasher.costs == costs


async def test_identical_logins_share_a_check_even_if_the_first_is_cancelled(hasher):
    checker = Passwords()
    hashed = await hash_password("secret")
    hasher.costs.clear()
    hasher.may_finish.clear()
    first, *rest = (
        asyncio.create_task(checker.check("ann", "secret", hashed, "a"))
        for _ in range(50)
    )
    await until(lambda: hasher.costs)
    first.cancel()
    hasher.may_finish.set()
    assert all(await asyncio.gather(*rest))
    assert hasher.costs == [ROUNDS]


@pytest.mark.parametrize(
    ("addresses", "admitted"),
    [
        (["a"] * 200, MAX_WAITING_PER_ADDRESS),
        (map(str, range(200)), MAX_WAITING_ADDRESSES),
    ],
    ids=["one address", "many addresses"],
)
async def test_logins_beyond_the_waiting_limits_are_refused(
    hasher, addresses, admitted
):
    checker = Passwords()
    hasher.may_finish.clear()
    flood = guesses(checker, addresses)
    await until(lambda: hasher.costs)
    assert {guess.exception().status for guess in flood[admitted:]} == {429}
    assert all(
        isinstance(guess.exception(), RequestError) for guess in flood[admitted:]
    )
    assert len(hasher.costs) == 1

    hasher.may_finish.set()
    assert await asyncio.gather(*flood[:admitted]) == [False] * admitted
    assert len(hasher.costs) == admitted
    assert await checker.check("nobody", "later", None, "a") is False


async def test_addresses_take_turns(hasher):
    finished = []
    hasher.may_finish.clear()  # Keep the first check running until "b" is waiting.
    flood = guesses(Passwords(), ["a"] * MAX_WAITING_PER_ADDRESS + ["b"])
    for guess in flood:
        guess.add_done_callback(finished.append)
    await until(lambda: hasher.costs)
    hasher.may_finish.set()
    await asyncio.gather(*flood)
    assert finished.index(flood[-1]) == 1


async def test_close_cancels_waiting_checks(hasher):
    checker = Passwords()
    hasher.may_finish.clear()
    waiting = guesses(checker, "aab")
    await until(lambda: hasher.costs)
    checker.close()
    await asyncio.wait(waiting)
    assert all(guess.cancelled() for guess in waiting)
    assert len(hasher.costs) == 1
