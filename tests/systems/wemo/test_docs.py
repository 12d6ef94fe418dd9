"""The example in the manual runs as it stands."""

from tests.manual import run_actions


async def test_actions(hass, entry, plug):
    await run_actions(hass, "Timers", entry)
    assert (plug.rules.stores, plug.rules.rows("RULES")) == (3, [])
