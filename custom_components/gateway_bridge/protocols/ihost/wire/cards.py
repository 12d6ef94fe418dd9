"""Converts custom cards between the API's format and the actions' flat fields."""

from collections.abc import Mapping
from typing import Any

from ...common.jsonio import as_list, as_text, dig

WEB = "web_settings"
CAST = "cast_settings"
SIZES = {WEB: ("1×1", "2×1"), CAST: ("2×2",)}


def write_size(size: str) -> str:
    """Return a size with the multiplication sign that the API has in place of x."""
    return size.lower().replace("x", "×")


def read_card(card: Any) -> dict[str, Any]:
    """Return a listed card as the flat fields that the actions use."""
    size = _size_in_use(card, WEB)
    return {
        "card_id": as_text(dig(card, "id")),
        "label": as_text(dig(card, "label")),
        "url": _source(card, WEB),
        "size": size and size.replace("×", "x"),
        "cast_url": _source(card, CAST),
        "drawer_url": as_text(dig(card, WEB, "drawer_component", "src")),
        "app_name": as_text(dig(card, "app_name") or dig(card, "appName")),
    }


def write_new(fields: Mapping[str, str]) -> dict[str, Any]:
    """Return the body that creates a card, with all sizes to allow resizing."""
    body: dict[str, Any] = {WEB: _layout(WEB, fields["url"], fields.get("size", "2x1"))}
    if "label" in fields:
        body["label"] = fields["label"]
    if "cast_url" in fields:
        body[CAST] = _layout(CAST, fields["cast_url"], "2x2")
    if "drawer_url" in fields:
        body[WEB]["drawer_component"] = {"src": fields["drawer_url"]}
    return body


def write_change(fields: Mapping[str, str]) -> dict[str, Any]:
    """Return the body that changes some fields of a card."""
    body: dict[str, Any] = {}
    if "label" in fields:
        body["label"] = fields["label"]
    if "size" in fields:
        body[WEB] = {"used": write_size(fields["size"])}
    for name, part in (("url", WEB), ("cast_url", CAST)):
        if name in fields:
            body.setdefault(part, {})["src"] = fields[name]
    return body


def _layout(part: str, url: str, size: str) -> dict[str, Any]:
    dimensions = [{"src": url, "size": option} for option in SIZES[part]]
    return {"dimensions": dimensions, "default": write_size(size)}


def _size_in_use(card: Any, part: str) -> str | None:
    size = as_text(dig(card, part, "used") or dig(card, part, "default"))
    return size and write_size(size)


def _source(card: Any, part: str) -> str | None:
    sources = {
        write_size(as_text(dig(dimension, "size")) or ""): as_text(
            dig(dimension, "src")
        )
        for dimension in as_list(dig(card, part, "dimensions"))
    }
    return sources.get(_size_in_use(card, part) or "")
