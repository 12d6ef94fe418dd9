"""Saving a form without undoing what changed while it was open."""

from collections.abc import Mapping
from typing import Any


def merge_edits(
    opened: Mapping[str, Any], submitted: Mapping[str, Any], current: Mapping[str, Any]
) -> dict[str, Any]:
    """Apply to the current values only what the user changed in a form.

    `opened` is what was stored when the form was first shown. A list is merged item
    by item. If any other value changed on both sides, the user's value is kept.
    """
    merged = {}
    for name in {**current, **submitted}:
        old = opened.get(name)
        edited = submitted.get(name)
        now = current.get(name)
        if now == old:
            value = edited
        elif edited == old:
            value = now
        elif isinstance(edited, list) or isinstance(now, list):
            value = _merge_items(old or [], edited or [], now or [])
        else:
            value = edited
        if value is not None:
            merged[name] = value
    return merged


def _merge_items(old: list[str], edited: list[str], now: list[str]) -> list[str]:
    kept = [item for item in now if item in edited or item not in old]
    return kept + [item for item in edited if item not in old and item not in now]
