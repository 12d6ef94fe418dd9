"""The actions that read and change a radiator valve's weekly schedule."""

from datetime import time
from typing import Any

import voluptuous as vol

from homeassistant.const import ATTR_TEMPERATURE, ATTR_TIME, Platform, UnitOfTemperature
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv, service
from homeassistant.util.unit_conversion import TemperatureConverter

from ...climate import GatewayClimate
from ...const import DOMAIN
from ...model import DAYS, HeatingSchedule, Period
from ...protocols.common import schema

_CELSIUS = UnitOfTemperature.CELSIUS


def _start_time(value: Any) -> time:
    if isinstance(value, int | float):
        # YAML reads an unquoted 22:00 as the number 1320.
        raise vol.Invalid('expected a time in quotes, such as "22:00"')
    start = cv.time(value)
    if start.second:
        raise vol.Invalid("expected a time in whole minutes")
    return start


_PERIOD = vol.Schema(
    {
        vol.Required(ATTR_TIME): _start_time,
        vol.Required(ATTR_TEMPERATURE): schema.number(-1000, 1000),
    }
)
_DAY = vol.All(
    vol.NotIn([None], msg="expected a list of entries, or [] to clear the day"),
    cv.ensure_list,
    [_PERIOD],
)
_SET_SCHEDULE = vol.All(
    cv.make_entity_service_schema({vol.Optional(day): _DAY for day in DAYS}),
    cv.has_at_least_one_key(*DAYS),
)


async def _get_schedule(entity: GatewayClimate, call: ServiceCall) -> ServiceResponse:
    unit = call.hass.config.units.temperature_unit
    return {
        day: [
            {
                ATTR_TIME: f"{start:%H:%M}",
                ATTR_TEMPERATURE: _convert(temperature, _CELSIUS, unit),
            }
            for start, temperature in periods
        ]
        for day, periods in entity.get_schedule().days.items()
    }


async def _set_schedule(entity: GatewayClimate, call: ServiceCall) -> None:
    unit = call.hass.config.units.temperature_unit
    days = {
        day: tuple(
            Period(entry[ATTR_TIME], _convert(entry[ATTR_TEMPERATURE], unit, _CELSIUS))
            for entry in call.data[day]
        )
        for day in DAYS
        if day in call.data
    }
    await entity.async_set_schedule(HeatingSchedule(days))


def _convert(temperature: float, from_unit: str, to_unit: str) -> float:
    return round(TemperatureConverter.convert(temperature, from_unit, to_unit), 2)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the schedule actions."""
    service.async_register_platform_entity_service(
        hass,
        DOMAIN,
        "get_schedule",
        entity_domain=Platform.CLIMATE,
        func=_get_schedule,
        schema={},
        supports_response=SupportsResponse.ONLY,
    )
    service.async_register_platform_entity_service(
        hass,
        DOMAIN,
        "set_schedule",
        entity_domain=Platform.CLIMATE,
        func=_set_schedule,
        schema=_SET_SCHEDULE,
    )
