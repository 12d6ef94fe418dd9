"""The actions that play sounds on an iHost's speaker."""

from typing import Any

import voluptuous as vol

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv, service
from homeassistant.helpers.typing import VolDictType

from ...const import DOMAIN
from ...model import UNTIL_STOPPED
from ...model.features import DEFAULT_DURATION, DEFAULT_VOLUME
from ...protocols.ihost.const import BEEPS, MAX_SOUND_SECONDS, SOUNDS


def _between(minimum: int, maximum: int) -> Any:
    return vol.All(vol.Coerce(int), vol.Range(minimum, maximum))


_VOLUME: VolDictType = {
    vol.Optional("volume", default=DEFAULT_VOLUME): _between(0, 100)
}
_ACTIONS: dict[str, VolDictType] = {
    "play_sound": {
        vol.Required("sound"): vol.In(SOUNDS),
        vol.Optional("duration", default=DEFAULT_DURATION): _between(
            UNTIL_STOPPED, MAX_SOUND_SECONDS
        ),
    },
    "play_beep": {
        # Remove spaces, because the vendor's document spells one beep "system Armed".
        vol.Required("beep"): vol.All(cv.string, vol.Replace(" ", ""), vol.In(BEEPS))
    },
}


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the speaker actions."""
    for name, fields in _ACTIONS.items():
        service.async_register_platform_entity_service(
            hass,
            DOMAIN,
            name,
            entity_domain=Platform.SIREN,
            func=f"async_{name}",
            schema=fields | _VOLUME,
        )
