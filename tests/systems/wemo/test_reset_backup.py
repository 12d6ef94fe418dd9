"""A WeMo is reset only when its timers are safely on disk."""

from tests.common import call
from tests.disk import full_disk, hass_config_dir, hass_storage  # noqa: F401

from .common import SWITCH, refused
from .test_maintenance import plug  # noqa: F401


async def test_reset_waits_until_the_timers_can_be_saved(hass, entry, plug):  # noqa: F811
    plug.rules.add("Wash", start=7 * 3600)
    with full_disk(), refused("not_stored"):
        await call(hass, "reset_wemo", SWITCH, what="rules", confirm=True)
    assert plug.calls("ReSetup") == []

    await call(hass, "reset_wemo", SWITCH, what="rules", confirm=True)
    assert plug.calls("ReSetup") == [{"Reset": "1"}]
