"""Home Assistant connected to its own GEM API."""

from types import SimpleNamespace

from homeassistant.helpers import entity_registry as er
from tests.common import call, connect
from tests.serve.common import own_port

from .common import PREFIX, SECRET, change_account, refused
from .test_serve_zones import household


async def test_connected_entities_control_the_exposed_entities(hass, serve_gem, movie):
    api = await serve_gem(*household(), also=["script.movie_time"])
    address = SimpleNamespace(address=str(api.session.make_url(PREFIX)))
    entry = await connect(hass, "gem", address, username="panel", password=SECRET)
    rows = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    assert len(rows) == len(household()) + 3

    for action, original, data, state in (
        ("light.turn_on", "light.lamp", {"brightness_pct": 40}, "on"),
        ("light.turn_on", "light.bulb", {}, "on"),
        ("switch.turn_on", "switch.pump", {}, "on"),
        ("fan.turn_on", "fan.fan", {"percentage": 30}, "on"),
        ("cover.set_cover_position", "cover.blind", {"position": 20}, "open"),
        ("cover.open_cover", "cover.garage", {}, "open"),
        ("lock.unlock", "lock.door", {}, "unlocked"),
    ):
        await call(hass, action, f"{original}_2", **data)
        real = hass.states.get(original)
        copy = hass.states.get(f"{original}_2")
        assert real.state == copy.state == state
        for name in ("brightness", "percentage", "current_position"):
            assert real.attributes.get(name) == copy.attributes.get(name)
    await call(hass, "button.press", "button.gem_movie_time")
    assert len(movie) == 1
    assert hass.states.get("sensor.rain_2").state == "1.5"

    await change_account(hass, api.entry, "panel", password=SECRET, deny=["macro"])
    await call(hass, "switch.turn_off", "switch.pump_2")
    assert hass.states.get("switch.pump").state == "off"
    with refused("gem_missing_permission"):
        await call(hass, "button.press", "button.gem_movie_time")


async def test_client_connects_to_the_own_port(hass, serve_gem):
    await serve_gem(*household(), **(options := own_port()))
    address = SimpleNamespace(address=f"127.0.0.1:{options['port']}")
    await connect(hass, "gem", address, username="panel", password=SECRET)
    assert hass.states.get("lock.door_2").state == "locked"
