"""Checking a caller's rights again at the moment that its request takes effect.

A request can wait: for its body, a lock, a password hash or a device. Its rights may
end in that time. So the code that commands an entity or stores a change first calls
`confirm_caller`, with no wait between the two.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from contextlib import AbstractContextManager, asynccontextmanager, contextmanager
from typing import Any

from ...model import Section, Storage
from .request import ApiRequest

# Not a context variable: timers and automations that a request sets off would inherit
# it, and would then stop working when its caller is revoked.
_CALLS: dict[asyncio.Task[Any] | None, ApiRequest | None] = {}


@contextmanager
def acting_for(call: ApiRequest | None) -> Iterator[None]:
    """Make the current task work for a call, within a `with` block."""
    task = asyncio.current_task()
    outer, _CALLS[task] = _CALLS.get(task), call
    try:
        yield
    finally:
        if outer:
            _CALLS[task] = outer
        else:
            _CALLS.pop(task, None)


def unchecked() -> AbstractContextManager[None]:
    """Let a `with` block finish a change that has already taken effect."""
    return acting_for(None)


def current_call() -> ApiRequest | None:
    """Return the current task's call, to hand to `acting_for` in another task."""
    return _CALLS.get(asyncio.current_task())


def confirm_caller() -> None:
    """Raise a Refusal if the current task works for a caller who has lost the right."""
    if call := current_call():
        call.confirm()


class CheckedStorage:
    """A storage that confirms the caller when an edit gets its turn."""

    def __init__(self, storage: Storage) -> None:
        """Wrap a served entry's storage."""
        self._storage = storage

    def section(self, name: str, row: Callable[[Any], Any]) -> Section[Any]:
        """Open a table whose values all pass a schema."""
        return _CheckedSection(self._storage.section(name, row))


class _CheckedSection:
    def __init__(self, section: Section[Any]) -> None:
        self._section = section

    @property
    def data(self) -> Mapping[str, Any]:
        return self._section.data

    @asynccontextmanager
    async def edit(self) -> AsyncIterator[dict[str, Any]]:
        async with self._section.edit() as table:
            confirm_caller()
            yield table
