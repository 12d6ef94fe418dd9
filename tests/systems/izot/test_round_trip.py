"""Home Assistant connected to its own IzoT API."""

from types import SimpleNamespace

from tests.common import call, connect, set_options

from .common import LOGIN, poll, state


async def test_connected_entities_work_and_are_not_served_again(hass, api, lamp, pump):
    before = set(hass.states.async_entity_ids())
    server = SimpleNamespace(address=api.base)
    entry = await connect(hass, "izot", server, **LOGIN)
    copies = set(hass.states.async_entity_ids()) - before
    (light,), (switch,), (sensor,) = (
        [copy for copy in copies if copy.startswith(domain)]
        for domain in ("light.", "switch.", "sensor.")
    )
    assert state(hass, sensor) == "21.5"

    await call(hass, "light.turn_on", light, brightness_pct=40, rgb_color=(1, 2, 3))
    assert (lamp.is_on, lamp.brightness, lamp.rgb_color) == (True, 102, (1, 2, 3))
    pump.report(is_on=True)
    await poll(hass, entry)
    assert state(hass, light) == state(hass, switch) == "on"

    options = dict(api.entry.options)
    options["entities"] = [*options["entities"], switch]
    await set_options(hass, api.entry, **options)
    assert await api.ids("devices/") == [1, 2, 3]
