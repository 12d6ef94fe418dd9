"""Hashing and checking passwords in a thread, with limits on waiting checks."""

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
"""The size of the login cache. It needs a limit because usernames can change."""


def _prepare(password: str) -> bytes:
    """Hash a password to a fixed length, because bcrypt refuses more than 72 bytes."""
    text = unicodedata.normalize("NFC", password)
    return b64encode(sha256(text.encode(errors="surrogatepass")).digest())


async def hash_password(password: str) -> str:
    """Return the hash that is stored in place of a password."""
    hashed = await asyncio.to_thread(
        bcrypt.hashpw, _prepare(password), bcrypt.gensalt(ROUNDS)
    )
    return hashed.decode()


class Passwords:
    """Checks passwords one at a time, so that a flood of logins uses one CPU core.

    IP addresses take turns, so a flood from one address delays another address by only
    one check.
    """

    def __init__(self, *, spawn: Spawn = spawn_logged) -> None:
        """Start with an empty cache."""
        self._spawn = spawn
        self._key = secrets.token_bytes()
        self._lock = asyncio.Lock()
        self._waiting: Counter[str] = Counter()
        self._queues: dict[str, asyncio.Lock] = {}
        self._checks: dict[bytes, asyncio.Task[bool]] = {}
        self._accepted: dict[str, bytes] = {}

    async def check(
        self, username: str, password: str, hashed: str | None, address: str
    ) -> bool:
        """Return whether a password matches a hash.

        Without a hash the result is False but takes as long, so the timing does not
        reveal which accounts exist. A correct password is cached until the account's
        hash changes, as a keyed hash whose key is never stored.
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
            check = self._spawn(
                self._compare(_prepare(password), hashed, queue), "checking a password"
            )
            self._checks[attempt] = check
            check.add_done_callback(lambda _: self._on_check_done(attempt, address))
        if is_correct := await asyncio.shield(check):
            self._accepted[username] = attempt
            if len(self._accepted) > MAX_REMEMBERED:
                del self._accepted[next(iter(self._accepted))]
        return is_correct

    def close(self) -> None:
        """Cancel the checks that are waiting."""
        for check in self._checks.values():
            check.cancel()

    async def _compare(
        self, prepared: bytes, hashed: str | None, queue: asyncio.Lock
    ) -> bool:
        salt = hashed.encode() if hashed else bcrypt.gensalt(ROUNDS)
        async with queue, self._lock:
            return hmac.compare_digest(
                await asyncio.to_thread(bcrypt.hashpw, prepared, salt), salt
            )

    def _on_check_done(self, attempt: bytes, address: str) -> None:
        del self._checks[attempt]
        self._waiting -= Counter([address])
        if address not in self._waiting:
            del self._queues[address]
