"""The routes for custom UI cards, which are stored and listed but not displayed."""

from collections.abc import Mapping
from typing import Any, TypedDict
from uuid import uuid4

from aiohttp import web
import voluptuous as vol

from ....model import ForbiddenError, InvalidValueError, Section, Storage
from ...common import schema
from ...serving import ApiRequest
from ..wire.cards import CAST, SIZES, WEB, write_size
from .access import can_see
from .envelope import Routes, success
from .tokens import OWNER, AccessTokens, Owner

MAX_CARDS = 100


class _Record(TypedDict):
    owner: list[str]
    app_name: str
    card: dict[str, Any]


_RECORD = vol.Schema({"owner": OWNER, "app_name": str, "card": dict}, required=True)
_URL = schema.url("http", "https")
_LABEL = schema.text(128, empty=True)


def _size(part: str) -> schema.Validator[str]:
    return vol.All(schema.text(8), write_size, schema.one_of(*SIZES[part]))


def _each_size_once(dimensions: list[dict[str, str]]) -> list[dict[str, str]]:
    if len({dimension["size"] for dimension in dimensions}) < len(dimensions):
        raise vol.Invalid("an array with each size once")
    return dimensions


def _layout(part: str, **optional: Any) -> schema.Validator[dict[str, Any]]:
    dimension = schema.fields({"src": _URL, "size": _size(part)})
    dimensions = vol.All(
        schema.items(dimension, minimum=1, maximum=len(SIZES[part])), _each_size_once
    )
    return schema.fields({"dimensions": dimensions, "default": _size(part)}, optional)


NEW_CARD = schema.fields(
    {WEB: _layout(WEB, drawer_component=schema.fields({"src": _URL}))},
    {"label": _LABEL, CAST: _layout(CAST)},
)
CARD_CHANGE = schema.fields(
    optional={"label": _LABEL}
    | {
        part: schema.fields(optional={"used": _size(part), "src": _URL})
        for part in SIZES
    }
)


class ServedCards:
    """Stores the cards. A caller lists those in its scope, and changes only its own."""

    def __init__(self, storage: Storage, clients: AccessTokens) -> None:
        """Load the stored cards."""
        self._records: Section[_Record] = storage.section("cards", _RECORD)
        self._tokens = clients

    def routes(self) -> Routes:
        """Return the routes."""
        return [
            ("GET", "/ui/cards", self._list),
            ("POST", "/ui/cards", self._create),
            ("PUT", "/ui/cards/{id}", self._update),
            ("DELETE", "/ui/cards/{id}", self._delete),
        ]

    async def read(self) -> list[Any]:
        """Return the cards in the API's list format."""
        return [
            {"id": card_id, **record["card"]}
            | dict.fromkeys(("app_name", "appName"), record["app_name"])
            for card_id, record in self._records.data.items()
        ]

    def count(self, client_id: str) -> int:
        """Return how many cards a caller owns."""
        owners = (Owner(*record["owner"]) for record in self._records.data.values())
        return sum(owner.client_id == client_id for owner in owners)

    async def delete(self, card_id: str, call: ApiRequest | None = None) -> None:
        """Delete a card. Without a request, as for an action, any card may go."""
        async with self._records.edit() as records:
            self._require(records, card_id, call)
            del records[card_id]

    def _require(
        self, records: Mapping[str, _Record], card_id: str, call: ApiRequest | None
    ) -> dict[str, Any]:
        record = records.get(card_id)
        if record is None or (call and not can_see(call, Owner(*record["owner"]))):
            raise InvalidValueError("id", "that of a card")
        owner = Owner(*record["owner"])
        if call and not self._tokens.may_change(call.caller_id, owner):
            raise ForbiddenError("another client made this card")
        return record["card"]

    async def _list(self, version: int, call: ApiRequest) -> web.Response:
        cards = await self.read()
        records = self._records.data
        return success(
            [
                card
                for card in cards
                if can_see(call, Owner(*records[card["id"]]["owner"]))
            ]
        )

    async def _create(self, version: int, call: ApiRequest) -> web.Response:
        card = schema.check(NEW_CARD, await call.json())
        for part in SIZES.keys() & card:
            _use(card, part, card[part]["default"], "default")
        card_id = str(uuid4())
        app_name = self._tokens.app_name(call.caller_id)
        async with self._records.edit() as records:
            if len(records) >= MAX_CARDS:
                raise InvalidValueError("cards", f"at most {MAX_CARDS} in all")
            owner = self._tokens.as_owner(call.caller_id)
            records[card_id] = _Record(owner=list(owner), app_name=app_name, card=card)
        return success({"id": card_id})

    async def _update(self, version: int, call: ApiRequest) -> web.Response:
        given = await call.json()
        async with self._records.edit() as records:
            card = self._require(records, call.params["id"], call)
            change = schema.check(CARD_CHANGE, given)
            for part in SIZES.keys() & change:
                if not change[part]:
                    raise InvalidValueError(part, "an object with used or src")
                size = change[part].get("used", card.get(part, {}).get("used"))
                dimension = _use(card, part, size, "used")
                dimension["src"] = change[part].get("src", dimension["src"])
            if "label" in change:
                card["label"] = change["label"]
        return success()

    async def _delete(self, version: int, call: ApiRequest) -> web.Response:
        await self.delete(call.params["id"], call)
        return success()


def _use(card: dict[str, Any], part: str, size: str, field: str) -> dict[str, Any]:
    """Select one of a card's sizes, and return its entry in `dimensions`."""
    dimensions: list[dict[str, Any]] = card.get(part, {}).get("dimensions", [])
    for dimension in dimensions:
        if dimension["size"] == size:
            card[part]["used"] = size
            return dimension
    raise InvalidValueError(f"{part}.{field}", "a size that the card has")
