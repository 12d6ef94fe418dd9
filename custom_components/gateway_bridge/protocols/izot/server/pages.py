"""The browsable API, which renders any reply as a web page."""

from base64 import b64encode
from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup, escape
import orjson

_FOLDER = Path(__file__).parent / "templates"
_STYLE = (_FOLDER / "page.css").read_text()
_PAGE = (_FOLDER / "page.html").read_text(encoding="utf-8")

POLICY = "; ".join(
    (
        "default-src 'none'",
        "script-src 'none'",
        f"style-src 'sha256-{b64encode(sha256(_STYLE.encode()).digest()).decode()}'",
        "form-action 'self'",
        "base-uri 'none'",
        "frame-ancestors 'none'",
    )
)
"""Forbids scripts, because the pages share an origin with Home Assistant's frontend."""

_LINKS = {"url", "device", "devices", "datapoints", "users"}


@cache
def _template() -> Template:
    """Compile the page when it is first shown. Most installations never show one."""
    return Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    ).from_string(_PAGE)


def render(data: Any, base: str, **page: Any) -> str:
    """Return the page for a reply. Only the fields that are links become links."""
    content = Markup("".join(_pretty(data, "", "", base)))  # Every piece is escaped.
    return _template().render(content=content, style=_STYLE, **page)


def _pretty(data: Any, field: str, indent: str, base: str) -> Iterator[str]:
    if not (data and isinstance(data, dict | list)):
        is_link = field in _LINKS and isinstance(data, str) and data.startswith(base)
        yield (
            f'"<a href="{escape(data)}">{escape(data)}</a>"'
            if is_link
            else str(escape(orjson.dumps(data).decode()))
        )
        return
    is_object = isinstance(data, dict)
    inner = indent + "  "
    members = (
        data.items() if isinstance(data, dict) else ((field, item) for item in data)
    )
    for place, (name, value) in enumerate(members):
        opening = "," if place else "{" if is_object else "["
        yield (
            f'{opening}\n{inner}"{escape(name)}": '
            if is_object
            else f"{opening}\n{inner}"
        )
        yield from _pretty(value, name, inner, base)
    yield f"\n{indent}{'}' if is_object else ']'}"
