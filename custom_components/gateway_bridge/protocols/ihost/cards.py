"""The custom cards of a connected iHost."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from ...model import InvalidReplyError, InvalidValueError, Phrase
from ..common.jsonio import as_text, dig
from .api import IHostApi
from .wire import cards


class ConnectedCards:
    """Creates, lists, changes and deletes cards."""

    def __init__(self, api: IHostApi) -> None:
        """Store the API of the iHost that has the cards."""
        self._api = api

    async def read(self) -> list[Any]:
        """Return the cards of all apps, as the iHost lists them."""
        rows = await self._api.call("GET", "/ui/cards")
        if not isinstance(rows, list):
            raise InvalidReplyError("the reply has no card list")
        return rows

    async def create(self, fields: Mapping[str, str]) -> str:
        """Add a card, and return its id."""
        if "url" not in fields:
            raise InvalidValueError("url", Phrase("given for a new card"))
        data = await self._api.call("POST", "/ui/cards", cards.write_new(fields))
        if (card_id := as_text(dig(data, "id"))) is None:
            raise InvalidReplyError("the reply has no card id")
        return card_id

    async def change(self, card_id: str, fields: Mapping[str, str]) -> None:
        """Change some fields of a card."""
        listed = map(cards.read_card, await self.read())
        card = next((row for row in listed if row["card_id"] == card_id), None)
        if card is None:
            raise InvalidValueError("card_id", Phrase("the id of an existing card"))
        if fields.get("drawer_url", card["drawer_url"]) != card["drawer_url"]:
            raise InvalidValueError(
                "drawer_url", Phrase("the same as when the card was created")
            )
        if "cast_url" in fields and not card["cast_url"]:
            raise InvalidValueError(
                "cast_url", Phrase("left out for a card created without one")
            )
        if "size" in fields and card["url"]:
            # Each size has its own URL. Send the current URL too, because the new size
            # may still have an older one.
            fields = {"url": card["url"], **fields}
        if body := cards.write_change(fields):
            await self._api.call("PUT", _path(card_id), body)

    async def delete(self, card_id: str) -> None:
        """Delete a card."""
        await self._api.call("DELETE", _path(card_id))


def _path(card_id: str) -> str:
    return f"/ui/cards/{quote(card_id, safe='')}"
