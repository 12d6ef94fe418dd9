"""Converts WeMo's weekday numberings. In the model, Monday is 0."""

from collections.abc import Iterable

from ...model import EVERY_DAY

DAILY = -1


def to_sunday_first(day: int) -> int:
    """Return a day counted from Sunday as 0."""
    return (day + 1) % 7


def from_sunday_first(day: int) -> int:
    """Return the model's day for one counted from Sunday as 0."""
    return (day - 1) % 7


def to_mask(days: Iterable[int]) -> int:
    """Return days as Open Wemo's bit mask, where Sunday is 1."""
    return sum(1 << to_sunday_first(day) for day in days)


def from_mask(mask: int) -> frozenset[int]:
    """Return the days of a bit mask; -1 is all of them."""
    return frozenset(day for day in EVERY_DAY if mask & 1 << to_sunday_first(day))
