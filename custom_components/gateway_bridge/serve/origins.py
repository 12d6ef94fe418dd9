"""The form field for the web origins that may call a served API."""

from collections.abc import Callable
import re
from typing import Any

from yarl import URL

from homeassistant.helpers import selector

LINES = selector.TextSelector(selector.TextSelectorConfig(multiple=True))

_HOST = re.compile(r"[\w.-]+|[0-9a-f:.]+")


def parse_origin(text: str) -> str:
    """Return a page's origin as a browser sends it. Raises ValueError."""
    url = URL(text)
    if url.scheme not in {"http", "https"} or not _HOST.fullmatch(url.raw_host or ""):
        raise ValueError(text)
    return str(url.origin())


def clean_lines(
    options: dict[str, Any], name: str, parse: Callable[[str], str]
) -> dict[str, str]:
    """Parse a list in place, and return any form error. A line may hold several items."""
    words = " ".join(options.get(name, ())).replace(",", " ").split()
    try:
        options[name] = [parse(word) for word in words]
    except ValueError:
        return {name: f"invalid_{name}"}
    return {}
