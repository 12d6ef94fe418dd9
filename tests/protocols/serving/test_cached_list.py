"""A cached list and its ETag follow from the rows alone, whatever led to them."""

import json
from random import Random

from aiohttp.test_utils import make_mocked_request

from custom_components.gateway_bridge.protocols.serving import CachedJsonList


def tag_of(cached):
    return cached.response(make_mocked_request("GET", "/")).headers["ETag"]


async def test_list_after_changes_equals_a_new_one():
    random = Random(1)
    rows = {}
    cached = CachedJsonList(rows.keys, rows.get, b'{"rows":', b"}")
    tags = {}
    for _ in range(300):
        for _ in range(random.randint(1, 3)):
            key = random.choice("abcd")
            if random.random() < 0.25:
                rows.pop(key, None)
            else:
                rows[key] = random.randrange(3)
            cached.forget(key, is_listed=key in rows)
        new = CachedJsonList(rows.keys, rows.get)
        # A row that was removed and added again moves to the end.
        assert json.loads(cached.body()) == {"rows": list(rows.values())}
        assert tag_of(cached) == tag_of(new)
        assert tags.setdefault(tag_of(cached), cached.body()) == cached.body()
    assert len(tags) > 50
