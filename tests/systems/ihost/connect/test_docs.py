"""The examples in the manual run as they stand."""

from tests.manual import run_actions

from .common import connect


async def test_actions(hass, ihost):
    await run_actions(hass, "iHost", await connect(hass, ihost))
    assert [it["name"] for it in ihost.played] == ["doorbell1"]
    assert [it["label"] for it in ihost.cards.values()] == ["Weather"]
    assert [it["name"] for it in ihost.devices.values()] == ["Front door"]
