"""Putting a `Phrase` into Home Assistant's language."""

from functools import lru_cache

from homeassistant.const import EVENT_CORE_CONFIG_UPDATE
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import translation
from homeassistant.util import slugify

from ..const import DOMAIN
from ..model import Phrase


@lru_cache(maxsize=256)
def phrase_key(template: str) -> str:
    """Return the key of a phrase in the `common` section of the translations."""
    return slugify(template)


@callback
def async_translate(hass: HomeAssistant, text: object) -> str:
    """Translate a phrase, and the phrases within it. Anything else is only made text."""
    language = hass.config.language
    if language == translation.LOCALE_EN or not isinstance(text, Phrase):
        return str(text)
    texts = translation.async_get_cached_translations(hass, language, "common", DOMAIN)
    template = texts.get(
        f"component.{DOMAIN}.common.{phrase_key(text.template)}", text.template
    )
    return template.format_map(
        {name: async_translate(hass, value) for name, value in text.values.items()}
    )


@callback
def async_follow_language(hass: HomeAssistant) -> None:
    """Load the integration's texts when Home Assistant's language changes."""

    async def load(_: Event) -> None:
        await translation.async_load_integrations(hass, {DOMAIN})

    hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, load)
