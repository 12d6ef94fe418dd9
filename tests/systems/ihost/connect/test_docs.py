"""The iHost examples in the manual work as written."""

from tests.manual import run_actions

from .common import connect


async def test_the_action_examples_run(hass, ihost):
    await run_actions(hass, "iHost", await connect(hass, ihost))
    assert [sound["name"] for sound in ihost.played] == ["doorbell1"]
    assert [card["label"] for card in ihost.cards.values()] == ["Weather"]
    assert [row["name"] for row in ihost.devices.values()] == ["Front door"]
