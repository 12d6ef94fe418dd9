"""Copies timers to a device without making duplicates."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ...model import (
    EVERY_DAY,
    ErrorCode,
    GatewayError,
    RejectedError,
    SupportsTimers,
    Timer,
)
from ...model.timer import DAY
from .stored import MAX_TIMERS


class Import(NamedTuple):
    """The changes that give a device a set of timers."""

    store: SupportsTimers
    device_id: str
    new: list[Timer]
    surplus: list[Timer]
    has_room: bool
    """Whether the new timers fit before the surplus ones are deleted."""

    async def apply(self) -> list[Timer]:
        """Make the changes, and return the new timers.

        If a timer cannot be added, those that were added before it are deleted again.
        """
        if not self.has_room:
            await self._delete(self.surplus)
        added: list[Timer] = []
        try:
            for timer in self.new:
                added += [await self.store.create_timer(self.device_id, timer)]
        except GatewayError:
            if self.has_room:
                with suppress(GatewayError):
                    await self._delete(added)
            raise
        if self.has_room:
            await self._delete(self.surplus)
        return added

    async def _delete(self, timers: Iterable[Timer]) -> None:
        for timer in timers:
            await self.store.delete_timer(self.device_id, timer.id)


async def plan_import(
    store: SupportsTimers,
    device_id: str,
    wanted: Sequence[Timer],
    *,
    replacing: bool = False,
) -> Import:
    """Work out an import without changing anything, or raise if it does not fit.

    Rules that cannot be exported are never replaced, as nothing could bring them back.
    """
    present = (await store.list_timers(device_id)).timers
    surplus = []
    if replacing:
        needed = {part.id for timer in wanted for part in _exact_parts(timer, present)}
        surplus = [one for one in present if one.is_runnable and one.id not in needed]
    staying = [timer for timer in present if timer not in surplus]
    new = [_as_new(timer) for timer in missing_from(staying, wanted)]
    if new and len(staying) + len(new) > MAX_TIMERS:
        raise RejectedError(str(MAX_TIMERS), code=ErrorCode.TOO_MANY_TIMERS)
    return Import(store, device_id, new, surplus, len(present) + len(new) <= MAX_TIMERS)


def missing_from(present: Iterable[Timer], wanted: Iterable[Timer]) -> list[Timer]:
    """Return the wanted timers that are not present, whether enabled or not."""
    days: dict[Timer, set[int]] = {}
    for timer in present:
        if timer.is_runnable:
            days.setdefault(_essence(timer), set()).update(timer.days)
    missing = []
    for timer in wanted:
        covered = days.setdefault(_essence(timer), set())
        if not timer.days <= covered:
            covered.update(timer.days)
            missing.append(timer)
    return missing


def _exact_parts(wanted: Timer, present: Iterable[Timer]) -> list[Timer]:
    """Return the timers that together equal one. A bridge may split a timer by day."""
    essence = _essence(wanted)
    parts = [
        timer
        for timer in present
        if timer.enabled == wanted.enabled
        and timer.days <= wanted.days
        and _essence(timer) == essence
    ]
    return [] if missing_from(parts, [wanted]) else parts


def _as_new(timer: Timer) -> Timer:
    return replace(timer, id=0, editable=True, kind="timer", owner=None)


def _essence(timer: Timer) -> Timer:
    """Return a timer without its days, and without what storing it may change.

    A plug drops the seconds, and a bridge ends at 23:59 instead of at midnight.
    """

    def minute(seconds: int | None) -> int | None:
        return None if seconds is None else seconds // 60 * 60

    end = minute(timer.end)
    return replace(
        _as_new(timer),
        start=minute(timer.start),
        end=0 if end and end >= DAY - 60 else end,
        days=EVERY_DAY,
        enabled=True,
    )
