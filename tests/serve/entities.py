"""Fake entities, built on core's entity classes, that respond to actions."""

import asyncio

from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockEntityPlatform,
)

from homeassistant.components.alarm_control_panel import (
    AlarmControlPanelEntity,
    AlarmControlPanelEntityFeature,
)
from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.components.camera import Camera as CameraEntity
from homeassistant.components.climate import ClimateEntity, ClimateEntityFeature
from homeassistant.components.cover import CoverEntity, CoverEntityFeature
from homeassistant.components.event import EventEntity
from homeassistant.components.fan import FanEntity, FanEntityFeature
from homeassistant.components.humidifier import HumidifierEntity
from homeassistant.components.light import ColorMode, LightEntity
from homeassistant.components.lock import LockEntity
from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.sensor import SensorEntity
from homeassistant.components.siren import SirenEntity, SirenEntityFeature
from homeassistant.components.switch import SwitchEntity
from homeassistant.components.valve import ValveEntity, ValveEntityFeature
from homeassistant.setup import async_setup_component
from homeassistant.util import slugify


class Fake:
    """An entity whose keyword arguments are its `_attr_` values.

    `commands` lists the commands received. If `fault` is set, a command raises it.
    If `lag` is set, the state changes that many seconds after the action returns.
    """

    domain = ""
    _attr_should_poll = False

    def __init__(self, name, **attributes):
        self.entity_id = f"{self.domain}.{slugify(name)}"
        self.commands = []
        self.fault = None
        self.lag = None
        self._set(**{"name": name, "unique_id": self.entity_id} | attributes)

    def report(self, **attributes):
        """Change the state without a command, as a wall switch would."""
        self._set(**attributes)
        self.async_write_ha_state()

    def obey(self, command, **attributes):
        """Record a command, and carry it out."""
        self.commands.append(command)
        if self.fault:
            raise self.fault
        if self.lag is None:
            self.report(**attributes)
        else:
            loop = asyncio.get_running_loop()
            timer = loop.call_later(self.lag, lambda: self.report(**attributes))
            self.async_on_remove(timer.cancel)

    def _set(self, **attributes):
        for name, value in attributes.items():
            setattr(self, f"_attr_{name}", value)


class OnOff(Fake):
    """An entity that turns on and off, initially off."""

    def __init__(self, name, **attributes):
        super().__init__(name, **{"is_on": False} | attributes)

    async def async_turn_on(self, **kwargs):
        self.obey("turn_on", is_on=True)

    async def async_turn_off(self, **kwargs):
        self.obey("turn_off", is_on=False)


class Switch(OnOff, SwitchEntity):
    """A switch."""

    domain = "switch"


class Siren(OnOff, SirenEntity):
    """A siren."""

    domain = "siren"
    _attr_supported_features = SirenEntityFeature.TURN_ON | SirenEntityFeature.TURN_OFF


class Humidifier(OnOff, HumidifierEntity):
    """A humidifier."""

    domain = "humidifier"


class Lock(Fake, LockEntity):
    """A lock, initially locked."""

    domain = "lock"
    _attr_is_locked = True

    async def async_lock(self, **kwargs):
        self.obey("lock", is_locked=True)

    async def async_unlock(self, **kwargs):
        self.obey("unlock", is_locked=False)


class Number(Fake, NumberEntity):
    """A number from -5 to 2,000,000, initially 3."""

    domain = "number"
    _attr_native_min_value = -5
    _attr_native_max_value = 2_000_000
    _attr_native_value = 3

    async def async_set_native_value(self, value):
        self.obey("set_value", native_value=value)


class Select(Fake, SelectEntity):
    """A select, initially at Quiet."""

    domain = "select"
    _attr_options = ["Quiet", "Full power", "2"]
    _attr_current_option = "Quiet"

    async def async_select_option(self, option):
        self.obey("select_option", current_option=option)


class Light(Fake, LightEntity):
    """A light with brightness, 2000 to 6000 K and RGB, initially off."""

    domain = "light"
    _attr_is_on = False
    _attr_brightness = 255
    _attr_supported_color_modes = frozenset({ColorMode.COLOR_TEMP, ColorMode.RGB})
    _attr_color_mode = ColorMode.COLOR_TEMP
    _attr_color_temp_kelvin = 3000
    _attr_min_color_temp_kelvin = 2000
    _attr_max_color_temp_kelvin = 6000

    async def async_turn_on(self, **kwargs):
        if "rgb_color" in kwargs:
            kwargs["color_mode"] = ColorMode.RGB
        elif "color_temp_kelvin" in kwargs:
            kwargs["color_mode"] = ColorMode.COLOR_TEMP
        self.obey("turn_on", is_on=True, **kwargs)

    async def async_turn_off(self, **kwargs):
        self.obey("turn_off", is_on=False)


class Fan(Fake, FanEntity):
    """A fan with a hundred speeds, initially off."""

    domain = "fan"
    _attr_percentage = 0
    _attr_supported_features = (
        FanEntityFeature.TURN_ON
        | FanEntityFeature.TURN_OFF
        | FanEntityFeature.SET_SPEED
    )

    async def async_turn_on(self, percentage=None, preset_mode=None, **kwargs):
        self.obey("turn_on", percentage=percentage or 100)

    async def async_turn_off(self, **kwargs):
        self.obey("turn_off", percentage=0)

    async def async_set_percentage(self, percentage):
        self.obey("set_percentage", percentage=percentage)


class Cover(Fake, CoverEntity):
    """A cover that moves instantly, initially closed."""

    domain = "cover"
    _attr_is_closed = True
    _attr_current_cover_position = 0
    _attr_supported_features = (
        CoverEntityFeature.OPEN
        | CoverEntityFeature.CLOSE
        | CoverEntityFeature.STOP
        | CoverEntityFeature.SET_POSITION
    )

    async def async_open_cover(self, **kwargs):
        self._move("open", 100)

    async def async_close_cover(self, **kwargs):
        self._move("close", 0)

    async def async_stop_cover(self, **kwargs):
        self.obey("stop", is_opening=False, is_closing=False)

    async def async_set_cover_position(self, **kwargs):
        self._move("set_position", kwargs["position"])

    def _move(self, command, position):
        known = None if self.current_cover_position is None else position
        self.obey(command, is_closed=not position, current_cover_position=known)


class Valve(Fake, ValveEntity):
    """A valve that only opens and closes, initially closed."""

    domain = "valve"
    _attr_is_closed = True
    _attr_reports_position = False
    _attr_supported_features = ValveEntityFeature.OPEN | ValveEntityFeature.CLOSE

    async def async_open_valve(self):
        self.obey("open", is_closed=False)

    async def async_close_valve(self):
        self.obey("close", is_closed=True)


class PositionValve(Fake, ValveEntity):
    """A valve that takes a position, initially closed."""

    domain = "valve"
    _attr_current_valve_position = 0
    _attr_reports_position = True
    _attr_supported_features = (
        ValveEntityFeature.OPEN
        | ValveEntityFeature.CLOSE
        | ValveEntityFeature.SET_POSITION
    )

    async def async_set_valve_position(self, position):
        self.obey("set_position", current_valve_position=position)


class Sensor(Fake, SensorEntity):
    """A sensor that shows its value in its own unit."""

    domain = "sensor"

    def __init__(self, name, value, unit=None, **attributes):
        if unit and attributes.get("device_class") == "temperature":
            attributes["suggested_unit_of_measurement"] = unit
        super().__init__(
            name, native_value=value, native_unit_of_measurement=unit, **attributes
        )


class BinarySensor(Fake, BinarySensorEntity):
    """A binary sensor, initially off."""

    domain = "binary_sensor"
    _attr_is_on = False


class Button(Fake, EventEntity):
    """An event entity."""

    domain = "event"
    _attr_event_types = ("single_press", "double_press", "long_press")

    def press(self, event_type="single_press", **attributes):
        self._trigger_event(event_type, attributes)
        self.async_write_ha_state()


class Thermostat(Fake, ClimateEntity):
    """A radiator valve that heats to 20 °C in a room of 18.5 °C."""

    domain = "climate"
    _attr_temperature_unit = "°C"
    _attr_current_temperature = 18.5
    _attr_target_temperature = 20
    _attr_min_temp = 5
    _attr_max_temp = 30
    _attr_hvac_mode = "heat"
    _attr_hvac_modes = ("off", "heat", "auto")
    _attr_hvac_action = "heating"
    _attr_preset_mode = "none"
    _attr_preset_modes = ["none", "eco"]
    _attr_supported_features = (
        ClimateEntityFeature.TARGET_TEMPERATURE | ClimateEntityFeature.PRESET_MODE
    )

    async def async_set_hvac_mode(self, hvac_mode):
        self.obey("set_hvac_mode", hvac_mode=hvac_mode)

    async def async_set_preset_mode(self, preset_mode):
        self.obey("set_preset_mode", preset_mode=preset_mode)

    async def async_set_temperature(self, **kwargs):
        self.obey("set_temperature", target_temperature=kwargs["temperature"])


class AirConditioner(Thermostat):
    """An air conditioner that starts in cool mode, and returns to it when turned on."""

    _attr_hvac_mode = "cool"
    _attr_hvac_modes = ("off", "cool", "heat", "heat_cool", "dry", "fan_only")
    _attr_fan_mode = "low"
    _attr_fan_modes = ("low", "high", "turbo")
    _attr_supported_features = (
        ClimateEntityFeature.TARGET_TEMPERATURE
        | ClimateEntityFeature.FAN_MODE
        | ClimateEntityFeature.TURN_ON
    )

    async def async_turn_on(self):
        self.obey("turn_on", hvac_mode="cool")

    async def async_set_fan_mode(self, fan_mode):
        self.obey("set_fan_mode", fan_mode=fan_mode)


class AlarmPanel(Fake, AlarmControlPanelEntity):
    """A panel with a home and an away mode and no code, initially disarmed."""

    domain = "alarm_control_panel"
    _attr_alarm_state = "disarmed"
    _attr_code_arm_required = False
    _attr_supported_features = (
        AlarmControlPanelEntityFeature.ARM_HOME
        | AlarmControlPanelEntityFeature.ARM_AWAY
    )

    async def async_alarm_disarm(self, code=None):
        self.obey("disarm", alarm_state="disarmed")

    async def async_alarm_arm_home(self, code=None):
        self.obey("arm_home", alarm_state="armed_home")

    async def async_alarm_arm_away(self, code=None):
        self.obey("arm_away", alarm_state="armed_away")


class Camera(Fake, CameraEntity):
    """A camera whose `commands` records each request for its stream URL."""

    domain = "camera"

    def __init__(self, name, source):
        CameraEntity.__init__(self)
        super().__init__(name)
        self.source = source

    async def stream_source(self):
        self.obey("stream_source")
        return self.source


async def add(hass, *entities):
    """Add fake entities to Home Assistant, and return their ids."""
    if not (owners := hass.config_entries.async_entries("fake")):
        owners = [MockConfigEntry(domain="fake")]
        owners[0].add_to_hass(hass)
    for domain in dict.fromkeys(entity.domain for entity in entities):
        assert await async_setup_component(hass, domain, {})
        platform = MockEntityPlatform(hass, domain=domain, platform_name="fake")
        platform.config_entry = owners[0]
        await platform.async_add_entities(
            entity for entity in entities if entity.domain == domain
        )
    await hass.async_block_till_done()
    return [entity.entity_id for entity in entities]


async def add_toggle(hass, name):
    """Set up the input_boolean integration with one toggle, and return its id."""
    config = {"input_boolean": {slugify(name): {"name": name}}}
    assert await async_setup_component(hass, "input_boolean", config)
    return f"input_boolean.{slugify(name)}"
