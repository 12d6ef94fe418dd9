"""Translated texts for notifications, which have no translation section of their own."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.translation import LOCALE_EN, async_get_cached_translations

from ..const import DOMAIN


@callback
def async_text(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Return a text of the `exceptions` section in Home Assistant's language.

    The text is English while a newly chosen language is still loading.
    """
    texts = async_get_cached_translations(
        hass, hass.config.language, "exceptions", DOMAIN
    ) or async_get_cached_translations(hass, LOCALE_EN, "exceptions", DOMAIN)
    return texts[f"component.{DOMAIN}.exceptions.{key}.message"].format(**placeholders)


@callback
def async_error_text(hass: HomeAssistant, error: HomeAssistantError) -> str:
    """Return what `str` gives for an error, but in Home Assistant's language."""
    if error.translation_domain != DOMAIN or not error.translation_key:
        return str(error)
    placeholders = error.translation_placeholders or {}
    return async_text(hass, error.translation_key, **placeholders).rstrip(".")
