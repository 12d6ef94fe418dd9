"""The manual's example runs unchanged."""

from tests.manual import run_actions


async def test_manual_timer_actions_create_update_and_delete_a_rule(hass, entry, plug):
    await run_actions(hass, "Timers", entry)
    assert (plug.rules.stores, plug.rules.rows("RULES")) == (3, [])
