"""Records a client's requests against an old gateway, and replays them elsewhere."""

from typing import Any, NamedTuple

from yarl import URL

from .harness import DOMAIN


class Step(NamedTuple):
    """A request of the old client. Its path is sent exactly as it is written."""

    method: str
    path: str
    body: Any = None


class Outcome(NamedTuple):
    """The reply to a step, and the loads whose state it changed, with their new state."""

    step: Step
    status: int
    reply: Any
    moved: dict


async def play(hass, base, steps, *, headers, loads, normalize=lambda reply: reply):
    """Send the steps to a base URL, and return their outcomes.

    `loads` is an async function that returns the state of each load by its name.
    `normalize` removes from a reply what may differ, such as timestamps and URLs.
    """
    outcomes = []
    for step in steps:
        before = await loads()
        async with hass.session.request(
            step.method,
            URL(base + step.path, encoded=True),
            json=step.body,
            headers=headers,
        ) as reply:
            body = normalize(await reply.json(content_type=None))
        moved = {
            name: now for name, now in (await loads()).items() if now != before[name]
        }
        outcomes.append(Outcome(step, reply.status, body, moved))
    return outcomes


async def act(hass, action, entry_id, **fields):
    """Call an action on a served entry, and return its response."""
    return await hass.call(
        f"{DOMAIN}.{action}", config_entry_id=entry_id, return_response=True, **fields
    )


def base_of(hass, contract):
    """Return a served API's base URL on Home Assistant's port."""
    return f"{hass.url}/api/{DOMAIN}/{contract}"


def without(*names):
    """Return a `normalize` that removes some fields at every depth."""

    def normalize(value):
        if isinstance(value, dict):
            return {k: normalize(v) for k, v in value.items() if k not in names}
        return list(map(normalize, value)) if isinstance(value, list) else value

    return normalize
