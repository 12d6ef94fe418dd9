"""Checking a caller's rights again just before its request takes effect.

A request may wait for its body, a lock, a password hash or a device, and the caller may
be revoked meanwhile. So code that commands an entity or stores a change calls
`confirm_caller` first, with no `await` between the two.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AbstractContextManager, asynccontextmanager
from typing import Any

from aiohttp import hdrs

from ...model import Section, Storage
from .budgets import Budgets
from .request import ApiRequest

# The request that each task is handling. This is not a context variable, because timers
# and automations started by a request would inherit one, and would then stop working
# when that caller is revoked.
_CALLS: dict[asyncio.Task[Any] | None, ApiRequest | None] = {}


class _Acting:
    """Every request enters one of these, and a class costs less than a generator."""

    __slots__ = ("_call", "_outer", "_task")

    def __init__(self, call: ApiRequest | None) -> None:
        self._call = call

    def __enter__(self) -> None:
        task = self._task = asyncio.current_task()
        self._outer = _CALLS.get(task)
        _CALLS[task] = self._call

    def __exit__(self, *_: object) -> None:
        if self._outer:
            _CALLS[self._task] = self._outer
        else:
            _CALLS.pop(self._task, None)


def acting_for(call: ApiRequest | None) -> AbstractContextManager[None]:
    """Associate the current task with a request, within a `with` block."""
    return _Acting(call)


def unchecked() -> AbstractContextManager[None]:
    """Skip the checks in a `with` block, to finish a change that has taken effect."""
    return acting_for(None)


def current_call() -> ApiRequest | None:
    """Return the current task's request, to pass to `acting_for` in another task."""
    return _CALLS.get(asyncio.current_task())


def confirm_caller() -> None:
    """Raise RequestError if the current task's caller has lost its rights."""
    if call := current_call():
        call.confirm()


class CheckedStorage:
    """Storage that checks the caller's rights again once an edit holds the lock."""

    def __init__(self, storage: Storage, budgets: Budgets | None = None) -> None:
        """Wrap a served entry's storage. `budgets` limits how often a caller saves."""
        self._storage = storage
        self._budgets = budgets or Budgets()

    def section(self, name: str, row: Callable[[Any], Any]) -> Section[Any]:
        """Open a table whose values all pass a schema."""
        return _CheckedSection(self._storage.section(name, row), self._budgets)


class _CheckedSection:
    def __init__(self, section: Section[Any], budgets: Budgets) -> None:
        self._budgets = budgets
        self._section = section

    @property
    def data(self) -> Mapping[str, Any]:
        return self._section.data

    @asynccontextmanager
    async def edit(self) -> AsyncIterator[dict[str, Any]]:
        async with self._section.edit() as table:
            confirm_caller()
            yield table
            call = current_call()
            # A read saves only the ids of new entities, which a caller cannot repeat.
            if call and call.request.method != hdrs.METH_GET and table != self.data:
                self._budgets.count_save(call)
