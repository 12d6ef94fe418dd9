"""Texts that are put together at run time follow Home Assistant's language."""

from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge import logbook
from custom_components.gateway_bridge.const import DOMAIN, EVENT_COMMAND
from custom_components.gateway_bridge.helpers.errors import translated
from custom_components.gateway_bridge.helpers.notifications import async_text
from custom_components.gateway_bridge.model import (
    InvalidValueError,
    Phrase,
    RejectedError,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import translation
from homeassistant.util.json import load_json
from tests.serve.entities import Light

LANGUAGE = "nl"
TEXTS = {
    "was_sent_command_by_caller": "kreeg {command} van {caller}",
    "sent_a_command_to_entity_through_api": "stuurde {entity} een opdracht via {api}",
    "name_at_address": "{name} op {address}",
    "turn_on": "inschakelen",
    "brightness": "helderheid",
    "field_must_be_expected": "{field} moet {expected} zijn",
    "at_most_maximum": "hoogstens {maximum}",
    "the_gateway": "De gateway",
}


@pytest.fixture
async def caller(hass, serve_ihost):
    """Serve a lamp, and then change to a language that has only a few texts."""
    caller = await serve_ihost(Light("Lamp"))

    def load(path):
        is_ours = path.match(f"{DOMAIN}/translations/{LANGUAGE}.json")
        return {"common": TEXTS} if is_ours else load_json(path)

    with patch.object(translation, "load_json", load):
        await hass.config.async_update(language=LANGUAGE)
        await hass.async_block_till_done()
    return caller


async def test_activity_and_logbook_are_translated_but_not_the_events_caller(
    hass, caller
):
    entries = async_capture_events(hass, "logbook_entry")
    commands = async_capture_events(hass, EVENT_COMMAND)
    describers = []
    logbook.async_describe_events(hass, lambda *given: describers.append(given[-1]))

    await caller.put("Lamp", state={"brightness": {"brightness": 40}})

    assert entries[0].data["message"] == (
        'kreeg "inschakelen, helderheid 40%" van Panel op 127.0.0.1'
    )
    assert commands[0].data["caller"] == "Panel at 127.0.0.1"
    assert describers[0](commands[0]) == {
        "name": "Panel op 127.0.0.1",
        "message": "stuurde Lamp een opdracht via iHost API",
    }


@pytest.mark.usefixtures("caller")
async def test_errors_detail_is_translated_while_its_own_text_stays_english():
    error = InvalidValueError("{x}", Phrase("at most {maximum}", maximum=5))

    assert translated(HomeAssistantError, error).translation_placeholders == {
        "name": "De gateway",
        "detail": "{x} moet hoogstens 5 zijn",
    }
    assert str(error) == "{x} must be at most 5"


@pytest.mark.usefixtures("caller")
async def test_users_and_gateways_words_are_never_translated():
    error = translated(HomeAssistantError, RejectedError("turn on"), "brightness")

    assert error.translation_placeholders == {"name": "brightness", "detail": "turn on"}


async def test_notification_is_english_while_a_new_language_loads(hass, serve_ihost):
    await serve_ihost(Light("Lamp"))
    hass.config.language = LANGUAGE

    assert async_text(hass, "form_error") == "See the error at the top."
