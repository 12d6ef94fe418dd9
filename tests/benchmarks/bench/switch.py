"""Switches that change state immediately and control nothing."""

from homeassistant.components.switch import SwitchEntity

PARALLEL_UPDATES = 0


class Switch(SwitchEntity):
    """A switch with a registry entry."""

    _attr_is_on = False
    _attr_should_poll = False

    def __init__(self, number):
        self._attr_unique_id = str(number)
        self._attr_name = f"Bench {number}"

    async def async_turn_on(self, **_):
        self._attr_is_on = True
        self.async_write_ha_state()

    async def async_turn_off(self, **_):
        self._attr_is_on = False
        self.async_write_ha_state()


async def async_setup_platform(hass, config, async_add_entities, discovery_info):
    async_add_entities(map(Switch, range(discovery_info["switches"])))
