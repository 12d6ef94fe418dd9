"""Adds a meter's history to its total, so that nothing is counted twice.

The times in a reply are unreliable. The vendor's add-on counts intervals back from the
end of the requested range, regardless of when the meter began them, and declares UTC
for most meters. A reply can therefore be off by one interval. Comparing its values with
the previous reply's detects this.
"""

from math import floor
from typing import Any, NamedTuple, NotRequired, TypedDict

from ..common.jsonio import as_list, as_number, dig
from ..common.timestamps import read_time

MINUTE = 60
HOUR = 3600
DAY = 86400
COMPARED = 4
"""At least this many intervals are kept, to compare one reply with the next."""


class Ledger(TypedDict):
    """One meter's total, and the recent intervals that it already includes."""

    total: float
    since: float
    counted: dict[str, float]
    """The usage of each interval from `since` on, keyed by its start time."""
    read: NotRequired[float]
    """When the meter last returned intervals. Release 0.1.0 did not store this."""
    step: NotRequired[int]
    """How many seconds those intervals lasted."""


class _Interval(NamedTuple):
    start: int
    end: int
    usage: float


type _Usages = dict[int, float]


def count(
    ledger: Ledger,
    intervals: Any,
    keep_from: float,
    *,
    resolution: int | None = None,
    now: float | None = None,
) -> Ledger:
    """Return the ledger with each interval's growth since the last reply added.

    An interval that shrinks or disappears subtracts nothing, so a total never falls.
    """
    if not (rows := _read(intervals, now)):
        return ledger
    step = _step(rows, resolution)
    now = rows[-1].end if now is None else now
    counted = {int(start): usage for start, usage in ledger["counted"].items()}
    keep_from = min(keep_from, now - COMPARED * step)
    if "read" in ledger and ledger.get("step") == step:
        since = ledger["since"]
        usages = _place(rows, max(counted, default=rows[-1].start), step)
        is_recent = now - ledger["read"] < step / 2 and rows[-1].end > now - MINUTE
        usages = _align(usages, counted, since, step, is_recent=is_recent)
    else:
        usages = _place(rows, rows[-1].start, step)
        counted = _already_counted(ledger, usages, step)
        since = min(ledger["since"], max(keep_from, min(usages)))
    usages = _from(usages, since)
    total = ledger["total"] + _growth(usages, counted)
    counted |= {
        start: max(usage, counted.get(start, 0)) for start, usage in usages.items()
    }
    since = max(since, keep_from)
    newest = max(counted, default=0)
    recent = {
        str(start): usage
        for start, usage in _from(counted, since).items()
        if usage or start == newest
    }
    return Ledger(total=total, since=since, counted=recent, read=now, step=step)


def _read(intervals: Any, now: float | None) -> list[_Interval]:
    """Return the usable intervals of a reply, oldest first, in whole minutes."""
    rows = []
    for interval in as_list(intervals):
        start = read_time(dig(interval, "start"))
        end = read_time(dig(interval, "end")) or start
        usage = as_number(dig(interval, "usage"))
        if start and end and usage is not None and usage >= 0:
            first, last = (
                _nearest(moment.timestamp(), MINUTE) for moment in (start, end)
            )
            if now is None or first < now + (HOUR if usage else MINUTE):
                rows.append(_Interval(first, last, usage))
    return sorted(rows)


def _step(rows: list[_Interval], resolution: int | None) -> int:
    """Return the length of an interval in seconds.

    The last interval may be cut short, and a day may have 23 or 25 hours.
    """
    length = max(row.end - row.start for row in rows)
    if abs(length - DAY) <= HOUR:
        return DAY
    if len(rows) == 1 or not length:
        return max(length, resolution or HOUR)
    return max(length, MINUTE)


def _place(rows: list[_Interval], anchor: int, step: int) -> _Usages:
    """Round each interval's start to a whole number of steps from the anchor."""
    offset = (rows[-1].start - anchor + step // 2) % step - step // 2
    usages: _Usages = {}
    for row in rows:
        start = anchor + _nearest(row.start - offset - anchor, step)
        usages[start] = max(row.usage, usages.get(start, 0))
    return usages


def _already_counted(ledger: Ledger, usages: _Usages, step: int) -> _Usages:
    """Return the usage in a reply that the ledger's total already includes.

    This is for a ledger that cannot be compared with the reply: a new one, one from
    release 0.1.0, or one with intervals of another length.
    """
    counted = {int(start): usage for start, usage in ledger["counted"].items()}
    newest = max(usages)
    if ledger.get("step", step) == step and all(
        (start - newest) % step == 0 for start in counted
    ):
        until = min(ledger["since"], newest)
    else:
        # The ledger's intervals have other boundaries, so treat every interval that
        # overlaps them as counted.
        last = max((start for start in counted if counted[start]), default=None)
        until = ledger["since"] if last is None else last + ledger.get("step", step)
        counted = {}
    return {start: usages[start] for start in usages if start < until} | counted


def _align(
    usages: _Usages, counted: _Usages, since: float, step: int, *, is_recent: bool
) -> _Usages:
    """Return a reply's usages, shifted by one interval if they then fit better."""
    labelled, *moved = (
        _from({start + shift: usage for start, usage in usages.items()}, since)
        for shift in (0, -step, step)
    )
    if mismatch := _mismatch(labelled, counted):
        best = min(moved, key=lambda option: _mismatch(option, counted))
        return best if 2 * _mismatch(best, counted) <= mismatch else labelled
    if not is_recent:
        return labelled
    # Under a steady load every shift fits. Rule out those that go back to an earlier
    # interval, and take the one with the least growth: a meter cannot use a whole
    # interval's energy in a moment.
    possible = (
        option
        for option in (labelled, *moved)
        if not _mismatch(option, counted)
        and max(option, default=0) >= max(counted, default=0)
    )
    return min(possible, key=lambda option: _growth(option, counted), default=labelled)


def _mismatch(usages: _Usages, counted: _Usages) -> float:
    """Return by how much a reply contradicts what was counted.

    Only the last interval that had any usage, and those after it, should have grown.
    """
    last = max((start for start, usage in counted.items() if usage), default=0)
    changes = (
        (start, usages.get(start, 0) - counted.get(start, 0))
        for start in usages.keys() | counted.keys()
    )
    return sum(abs(change) for start, change in changes if change < 0 or start < last)


def _growth(usages: _Usages, counted: _Usages) -> float:
    return sum(max(usage - counted.get(start, 0), 0) for start, usage in usages.items())


def _nearest(seconds: float, step: int) -> int:
    """Round to whole steps. Halves always round up, to keep intervals evenly spaced."""
    return floor(seconds / step + 0.5) * step


def _from(usages: _Usages, since: float) -> _Usages:
    return {start: usage for start, usage in usages.items() if start >= since}
