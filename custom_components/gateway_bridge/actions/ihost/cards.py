"""The actions for the custom cards of a connected iHost or a served iHost API."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv

from ...model import Client, Phrase
from ...protocols.common import schema
from ...protocols.ihost.cards import ConnectedCards
from ...protocols.ihost.client import IHostClient
from ...protocols.ihost.server import IHostServer
from ...protocols.ihost.server.cards import ServedCards
from ...protocols.ihost.wire.cards import read_card
from ...serve.devices import served_api_of
from ..entry import async_register_entry_action, need
from ..fields import TEXT

_URLS = ("url", "cast_url", "drawer_url")
_WEB_URL = schema.url("http", "https")


def _cards(client: Client) -> ConnectedCards | ServedCards:
    if api := served_api_of(client, IHostServer):
        return api.server.cards
    return need(client, IHostClient, Phrase("an iHost, connected or served")).cards


async def _set_card(client: Client, data: Mapping[str, Any]) -> Any:
    cards = need(client, IHostClient, Phrase("a connected iHost")).cards
    for name in data.keys() & _URLS:
        schema.check(_WEB_URL, data[name], name)
    if card_id := data.get("card_id"):
        await cards.change(card_id, data)
    return {"card_id": card_id or await cards.create(data)}


async def _list_cards(client: Client, data: Mapping[str, Any]) -> Any:
    return {"cards": [read_card(card) for card in await _cards(client).read()]}


async def _delete_card(client: Client, data: Mapping[str, Any]) -> Any:
    await _cards(client).delete(data["card_id"])
    return {"card_id": data["card_id"]}


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the card actions."""
    async_register_entry_action(
        hass,
        "set_card",
        _set_card,
        {
            **{vol.Optional(name): TEXT for name in ("card_id", *_URLS)},
            vol.Optional("label"): cv.string,
            vol.Optional("size"): vol.All(
                TEXT, vol.Lower, vol.Replace("×", "x"), vol.In(("1x1", "2x1"))
            ),
        },
        response=SupportsResponse.OPTIONAL,
    )
    async_register_entry_action(
        hass, "list_cards", _list_cards, response=SupportsResponse.ONLY
    )
    async_register_entry_action(
        hass,
        "delete_card",
        _delete_card,
        {vol.Required("card_id"): TEXT},
        response=SupportsResponse.OPTIONAL,
    )
