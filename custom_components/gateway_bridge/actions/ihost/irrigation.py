"""The action that makes a water valve irrigate."""

import voluptuous as vol

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv, service

from ...const import DOMAIN
from ...protocols.common import schema

_MAX_SECONDS = 24 * 3600 - 1
_MAX_LITRES = 100_000
_MAX_COUNT = 100

_IRRIGATE = vol.All(
    cv.make_entity_service_schema(
        {
            vol.Optional("duration"): schema.whole(1, _MAX_SECONDS),
            vol.Optional("volume"): schema.whole(1, _MAX_LITRES),
            vol.Optional("count", default=1): schema.whole(1, _MAX_COUNT),
            vol.Optional("interval", default=0): schema.whole(0, _MAX_SECONDS),
        }
    ),
    cv.has_at_least_one_key("duration", "volume"),
    cv.has_at_most_one_key("duration", "volume"),
)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the irrigation action."""
    service.async_register_platform_entity_service(
        hass,
        DOMAIN,
        "irrigate",
        entity_domain=Platform.SWITCH,
        func="async_irrigate",
        schema=_IRRIGATE,
    )
