"""The tags that callers store on a device."""

from collections.abc import Mapping
from typing import Any

import orjson

from ....model import InvalidValueError

MAX_TAGS = 8 * 1024


def merge_tags(tags: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Merge tags by top-level key, or raise if the result is too large."""
    merged = {**tags, **more}
    if len(orjson.dumps(merged)) > MAX_TAGS:
        raise InvalidValueError("tags", "at most 8 KB in all")
    return merged
