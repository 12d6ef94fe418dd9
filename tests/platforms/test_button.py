"""The iHost's restart button."""

from tests.common import call
from tests.systems.ihost.connect.common import connect


async def test_entities(table, snapshot):
    assert table("button") == snapshot


async def test_restart_button_reboots_the_gateway(hass, ihost):
    await connect(hass, ihost)
    await call(hass, "button.press", "button.ihost_restart")
    assert ihost.reboots == 1
