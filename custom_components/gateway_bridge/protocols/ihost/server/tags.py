"""The tags that callers keep on a device."""

from collections.abc import Mapping
from typing import Any

import orjson

from ....model import InvalidValueError

MAX_TAGS = 8 * 1024


def merge_tags(tags: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Return tags with others laid over their top level, within the size limit."""
    merged = {**tags, **more}
    if len(orjson.dumps(merged)) > MAX_TAGS:
        raise InvalidValueError("tags", "at most 8 KB in all")
    return merged
