"""A long form's title, which never scrolls, says where its error is."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers.translation import async_get_translations
from tests.common import (
    add_subentry,
    connect_ihost,
    serve,
    set_options,
    start_flow,
    submit,
)

pytestmark = pytest.mark.usefixtures("socket_enabled")


async def title(hass, section, step):
    """Return a form's title as the frontend shows it."""
    texts = await async_get_translations(
        hass, "en", section.partition(".")[0], [DOMAIN]
    )
    text = texts[f"component.{DOMAIN}.{section}.step.{step['step_id']}.title"]
    return text.format(**step["description_placeholders"])


async def test_title_names_the_wrong_field_of_a_new_served_api(hass):
    hass.config.language = "nl"  # No other test has loaded texts for it.
    step = await submit(hass, await start_flow(hass, "serve"), contract="gem")
    assert await title(hass, "config", step) == "Serve the GEM API"
    step = await submit(hass, step, bind_address="nonsense")
    assert await title(hass, "config", step) == (
        'Check "IP address for the own port". Serve the GEM API'
    )


async def test_title_names_the_wrong_option_of_a_served_api(hass):
    step = await set_options(hass, await serve(hass, "gem"), entities=["sun.sun"])
    assert (await title(hass, "options", step)).startswith('Check "Entities". ')


@pytest.mark.parametrize("contract", ["gem", "izot"])
async def test_title_names_the_wrong_field_of_an_account(hass, contract):
    entry = await serve(hass, contract)
    step = await add_subentry(hass, entry, "account", username="panel", password="")
    shown = await title(hass, "config_subentries.account", step)
    assert shown.startswith('Check "Password". ')


async def test_title_names_the_wrong_publishing_option(hass, ihost):
    entry = await connect_ihost(hass, ihost)
    step = await set_options(hass, entry, publish_entities=["sun.sun"])
    assert (await title(hass, "options", step)).startswith('Check "Entities". ')


async def test_error_is_still_shown_when_no_texts_are_loaded(hass):
    hass.config.language = "fi"  # No other test has loaded texts for it.
    entry = MockConfigEntry(
        domain=DOMAIN, data={"system": "ihost"}, disabled_by=ConfigEntryDisabler.USER
    )
    entry.add_to_hass(hass)
    step = await set_options(hass, entry, publish_entities=["sun.sun"])
    assert step["errors"] == {"publish_entities": "cannot_carry"}
    assert step["description_placeholders"]["alert"] == ""
