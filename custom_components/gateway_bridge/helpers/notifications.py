"""Translated texts for notifications, which have no translation section of their own."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN


@callback
def async_text(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Return a text of the `exceptions` section in Home Assistant's language."""
    texts = async_get_cached_translations(
        hass, hass.config.language, "exceptions", DOMAIN
    )
    return texts[f"component.{DOMAIN}.exceptions.{key}.message"].format(**placeholders)
