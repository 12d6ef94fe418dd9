"""Maps entities to model devices, and written values to Home Assistant actions."""

from collections.abc import Callable, Mapping

from homeassistant.const import SERVICE_TURN_OFF, STATE_OFF, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)

from ...model import Device, Key, Kind, Motor, Place, UnsupportedError, Values
from . import (
    alarms,
    cameras,
    climate,
    covers,
    events,
    lights,
    locks,
    runs,
    sensors,
    settings,
    switches,
)
from .base import DomainMapping, Step
from .events import gesture

__all__ = ["DOMAINS", "describe", "gesture", "shows", "steps"]

DOMAINS: Mapping[str, DomainMapping] = {
    "alarm_control_panel": DomainMapping(alarms.read, alarms.steps),
    "binary_sensor": DomainMapping(sensors.read_binary),
    "button": DomainMapping(runs.read, runs.steps),
    "camera": DomainMapping(cameras.read),
    "climate": DomainMapping(climate.read, climate.steps),
    "cover": DomainMapping(covers.read_cover, covers.cover_steps),
    "event": DomainMapping(events.read),
    "fan": DomainMapping(switches.read_fan, switches.fan_steps),
    "humidifier": DomainMapping(switches.read, switches.steps),
    "input_boolean": DomainMapping(switches.read, switches.steps),
    "input_button": DomainMapping(runs.read, runs.steps),
    "input_number": DomainMapping(settings.read_number, settings.number_steps),
    "input_select": DomainMapping(settings.read_select, settings.select_steps),
    "light": DomainMapping(lights.read, lights.steps),
    "lock": DomainMapping(locks.read, locks.steps),
    "number": DomainMapping(settings.read_number, settings.number_steps),
    "scene": DomainMapping(runs.read, runs.steps),
    "script": DomainMapping(runs.read, runs.steps),
    "select": DomainMapping(settings.read_select, settings.select_steps),
    "sensor": DomainMapping(sensors.read),
    "siren": DomainMapping(switches.read, switches.steps),
    "switch": DomainMapping(switches.read, switches.steps),
    "valve": DomainMapping(covers.read_valve, covers.valve_steps),
}

_EXACT = {Kind.ON_OFF, Kind.LOCK}
"""Kinds that must read back as written. Others may be rounded, or still moving."""


def describe(
    hass: HomeAssistant,
    device_id: str,
    entity_id: str,
    old: Device | None = None,
    group_id_of: Callable[[str], str] = str,
) -> Device | None:
    """Return an entity as a device, or None if it cannot be mapped."""
    state = hass.states.get(entity_id)
    if state is None or (domain := DOMAINS.get(state.domain)) is None:
        return None
    online = state.state != STATE_UNAVAILABLE
    if (not online and old) or (mapped := domain.read(hass, state)) is None:
        return None
    values = mapped.values
    if old and Key(Kind.BRIGHTNESS) in values and values[Key(Kind.BRIGHTNESS)] is None:
        # Home Assistant drops the brightness of a light that is off. The APIs keep it.
        values = {**values, Key(Kind.BRIGHTNESS): old.number(Kind.BRIGHTNESS)}
    entry = er.async_get(hass).async_get(entity_id)
    owner = dr.async_get(hass).async_get(entry.device_id or "") if entry else None
    hardware = owner if isinstance(owner, dr.DeviceEntry) else None
    group = None
    if owner:
        group = Place(group_id_of(owner.id), owner.name_by_user or owner.name or "")
    area_id = er.async_get_effective_area_id(hass, entry) if entry else None
    area = ar.async_get(hass).async_get_area(area_id or "")
    return Device(
        id=device_id,
        name=state.name,
        category=mapped.category,
        capabilities=mapped.capabilities,
        state=values,
        online=online,
        manufacturer=hardware.manufacturer if hardware else None,
        model=hardware.model if hardware else None,
        firmware=hardware.sw_version if hardware else None,
        group=group,
        room=Place(area.id, area.name) if area else None,
    )


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the actions that write values to an entity."""
    domain = DOMAINS.get(state.domain)
    if domain is None or domain.steps is None:
        raise UnsupportedError("the entity is read-only")
    return domain.steps(hass, state, values)


def shows(
    hass: HomeAssistant,
    before: State,
    now: State | None,
    values: Values,
    *,
    answered: bool = False,
) -> bool:
    """Return whether the entity's state shows a write, so that waiting can end.

    `answered` means that the entity has reported since the write, even with no change.
    """
    if now is None or (mapped := DOMAINS[now.domain].read(hass, now)) is None:
        return True
    if now.state == STATE_OFF and steps(hass, before, values) == [
        (SERVICE_TURN_OFF, {})
    ]:
        return True  # A write that turns off sends none of its other values.
    pending = {
        key.kind
        for key, value in values.items()
        if mapped.capabilities.get(key)
        and mapped.capabilities[key].readable
        and mapped.values.get(key) != value
    }
    command_and_position = (
        values.get(Key(Kind.MOTOR)),
        mapped.values.get(Key(Kind.POSITION)),
    )
    if command_and_position in {(Motor.OPEN, 100), (Motor.CLOSE, 0)}:
        pending.discard(Kind.MOTOR)
    answered = answered or now is not before
    return not pending or (answered and pending.isdisjoint(_EXACT))
