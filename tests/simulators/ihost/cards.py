"""Routes of the custom cards."""

from uuid import uuid4

import voluptuous as vol

from .checks import WEB_URL, RefusedError, body, envelope

TIMES = "\N{MULTIPLICATION SIGN}"
SIZES = {
    "web_settings": vol.In([f"1{TIMES}1", f"2{TIMES}1"]),
    "cast_settings": vol.In([f"2{TIMES}2"]),
}


def _layout(key):
    dimensions = [vol.Schema({"src": WEB_URL, "size": SIZES[key]}, required=True)]
    return {"dimensions": vol.All(dimensions, vol.Length(min=1)), "default": SIZES[key]}


NEW = {
    vol.Optional("label"): str,
    vol.Optional("cast_settings"): _layout("cast_settings"),
    "web_settings": {
        **_layout("web_settings"),
        vol.Optional("drawer_component"): {"src": WEB_URL},
    },
}
CHANGE = vol.Schema(
    {"label": str}
    | {
        key: vol.All(dict, vol.Length(min=1), {"used": size, "src": WEB_URL})
        for key, size in SIZES.items()
    }
)


def _dimension(settings, size):
    for dimension in settings.get("dimensions", []):
        if dimension["size"] == size:
            return dimension
    raise RefusedError(400, "the card has no such size")


def _require_own_card(sim, call):
    if (card := sim.cards.get(call.request.match_info["id"])) is None:
        raise RefusedError(400, "card does not exist")
    if card.get("appName") != call.app_name:
        raise RefusedError(406)
    return card


async def create(sim, call):
    """Store a card."""
    card = await body(call.request, NEW)
    for key in SIZES.keys() & card:
        card[key]["used"] = _dimension(card[key], card[key]["default"])["size"]
    card |= {"id": str(uuid4()), "appName": call.app_name}
    sim.cards[card["id"]] = card
    return envelope({"id": card["id"]})


async def list_cards(sim, _call):
    """List the cards of every app."""
    return envelope(list(sim.cards.values()))


async def update(sim, call):
    """Change a card's label, its active size or the URL for that size."""
    card = _require_own_card(sim, call)
    wanted = await body(call.request, CHANGE)
    chosen = {}
    for key in SIZES.keys() & wanted:
        settings = card.get(key, {})
        chosen[key] = _dimension(
            settings, wanted[key].get("used", settings.get("used"))
        )
    for key, dimension in chosen.items():
        card[key]["used"] = dimension["size"]
        dimension["src"] = wanted[key].get("src", dimension["src"])
    if "label" in wanted:
        card["label"] = wanted["label"]
    return envelope()


async def delete(sim, call):
    """Remove a card."""
    del sim.cards[_require_own_card(sim, call)["id"]]
    return envelope()
