"""The changes that an owner makes by action: callers, served ids and timers."""

from tests.callers.common import act, add_guest, login_of
from tests.served_ids.common import PRIVATE, old_id, set_id, shown

from .contracts import PUMP, SPARE

RIGHTS = {
    "access": "read",
    "entities": [PUMP],
    "requests_per_minute": 600,
    "valid_from": "2020-01-01 08:00:00",
    "valid_until": "2099-01-01 08:00:00",
}
"""Limits of every kind."""
NEW_TIMER = {
    "name": "Dusk",
    "start": "sunset",
    "start_offset": -20,
    "end": "23:00",
    "random_minutes": 10,
    "first_date": "2098-01-01",
    "last_date": "2099-01-01",
    "skipped_dates": ["2098-06-01"],
}
"""A timer with the fields that release 0.1.0 did not have."""


async def prepare(api):
    """Add the callers and the id that `changes` refers to. Return the callers."""
    await set_id(api, PRIVATE, old_id(api, 50))
    return [await add_guest(api, name) for name in ("limited", "former")]


def changes(api, limited, former):
    """Return each change by name, as an action and its fields."""
    rows = [
        {"entity_id": SPARE, "id": old_id(api, 60), "name": "Imported"},
        {"entity_id": "input_boolean.extra", "id": old_id(api, 61)},
        {"id": old_id(api, 62)},
    ]
    return {
        "create": ("create_client", {"name": "new", **login_of(api), **RIGHTS}),
        "update": ("update_client", {"client_id": limited.id, **RIGHTS}),
        "revoke": ("revoke_client", {"client_id": former.id}),
        "replace": (
            "set_served_id",
            {"entity_id": "input_boolean.heir", "id": old_id(api, 50), "replace": True},
        ),
        "move": (
            "set_served_id",
            {"entity_id": PUMP, "id": old_id(api), "name": "Well"},
        ),
        "import": ("import_served_ids", {"ids": rows}),
    }


async def settings(api):
    """Return the callers, the entity behind each id, and what a caller is shown."""
    callers = (await act(api, "list_clients"))["clients"]
    return {
        "callers": {
            row["name"]: row | {"last_used": None, "last_address": None}
            for row in callers
        },
        "ids": {
            row["id"]: row["entity_id"]
            for row in (await act(api, "list_served_ids"))["ids"]
        },
        "shown": await shown(api),
    }
