"""Hashing passwords, off the event loop and within bounds."""

import asyncio
from base64 import b64encode
from collections import Counter
from hashlib import blake2b, sha256
import hmac
from http import HTTPStatus
import secrets
import unicodedata

import bcrypt

from ..common.tasks import Spawn, spawn_logged
from .request import RequestError

ROUNDS = 12
MAX_WAITING_ADDRESSES = 32
MAX_WAITING_PER_ADDRESS = 8
MAX_REMEMBERED = 200
"""Names come and go, since a user can change their own."""


def _prepare(password: str) -> bytes:
    """Return a password at a fixed length; bcrypt refuses more than 72 bytes."""
    text = unicodedata.normalize("NFC", password)
    return b64encode(sha256(text.encode(errors="surrogatepass")).digest())


async def hash_password(password: str) -> str:
    """Return what is stored in place of a password."""
    hashed = await asyncio.to_thread(
        bcrypt.hashpw, _prepare(password), bcrypt.gensalt(ROUNDS)
    )
    return hashed.decode()


class Passwords:
    """Checks passwords one at a time, so that a flood of logins costs one core at most.

    Addresses take turns, so a flood from one delays another by a single check.
    """

    def __init__(self, *, spawn: Spawn = spawn_logged) -> None:
        """Start with nothing remembered."""
        self._spawn = spawn
        self._key = secrets.token_bytes()
        self._turn = asyncio.Lock()
        self._waiting: Counter[str] = Counter()
        self._queues: dict[str, asyncio.Lock] = {}
        self._checks: dict[bytes, asyncio.Task[bool]] = {}
        self._accepted: dict[str, bytes] = {}

    async def check(
        self, username: str, password: str, hashed: str | None, address: str
    ) -> bool:
        """Tell whether a password is right. Without a hash it is wrong, and as slow.

        The right password is remembered, under a key that is never stored, for as long
        as the hash stays the same.
        """
        given = ascii((username, password, hashed)).encode()
        attempt = blake2b(given, key=self._key).digest()
        if hmac.compare_digest(self._accepted.get(username, b""), attempt):
            return True
        if (check := self._checks.get(attempt)) is None:
            if (
                self._waiting[address] >= MAX_WAITING_PER_ADDRESS
                or len(self._waiting.keys() | {address}) > MAX_WAITING_ADDRESSES
            ):
                raise RequestError(
                    HTTPStatus.TOO_MANY_REQUESTS,
                    "too many logins at once",
                    reason="throttled",
                    headers={"Retry-After": "5"},
                )
            self._waiting[address] += 1
            queue = self._queues.setdefault(address, asyncio.Lock())
            check = self._checks[attempt] = self._spawn(
                self._compare(_prepare(password), hashed, queue), "checking a password"
            )
            check.add_done_callback(lambda _: self._done(attempt, address))
        if right := await asyncio.shield(check):
            self._accepted[username] = attempt
            if len(self._accepted) > MAX_REMEMBERED:
                del self._accepted[next(iter(self._accepted))]
        return right

    def close(self) -> None:
        """Give up the checks that are waiting."""
        for check in self._checks.values():
            check.cancel()

    async def _compare(
        self, prepared: bytes, hashed: str | None, queue: asyncio.Lock
    ) -> bool:
        salt = hashed.encode() if hashed else bcrypt.gensalt(ROUNDS)
        async with queue, self._turn:
            return hmac.compare_digest(
                await asyncio.to_thread(bcrypt.hashpw, prepared, salt), salt
            )

    def _done(self, attempt: bytes, address: str) -> None:
        del self._checks[attempt]
        self._waiting -= Counter([address])
        if address not in self._waiting:
            del self._queues[address]
