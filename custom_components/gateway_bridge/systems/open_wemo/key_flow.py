"""The options and the keys of the served Open Wemo API."""

from ipaddress import ip_network
from typing import Any

import voluptuous as vol
from yarl import URL

from homeassistant.const import CONF_PORT
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_KEY
from ...protocols.open_wemo.server.access import (
    ALLOW_MANAGE,
    ALLOWED_NETWORKS,
    ALLOWED_ORIGINS,
)
from ...protocols.open_wemo.server.server import DIALECT
from ...protocols.open_wemo.wire import Dialect
from ...serve.caller_fields import MIN_TOKEN
from ...serve.token_flow import TokenFlow

MIN_KEY = MIN_TOKEN

_LINES = selector.TextSelector(selector.TextSelectorConfig(multiple=True))
FIELDS: VolDictType = {
    vol.Optional(ALLOWED_NETWORKS): _LINES,
    vol.Optional(ALLOWED_ORIGINS): _LINES,
    vol.Optional(ALLOW_MANAGE, default=False): selector.BooleanSelector(),
    vol.Optional(DIALECT, default=Dialect.DOCUMENTED.value): selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[dialect.value for dialect in Dialect], translation_key=DIALECT
        )
    ),
}


def _origin(text: str) -> str:
    url = URL(text)
    if url.scheme not in {"http", "https"}:
        raise ValueError(text)
    return str(url.origin())


def _network(text: str) -> str:
    return str(ip_network(text, strict=False))


def clean(options: dict[str, Any]) -> dict[str, str]:
    """Normalize the served API's options in place, and return any form errors."""
    errors = {}
    for name, parse in ((ALLOWED_NETWORKS, _network), (ALLOWED_ORIGINS, _origin)):
        words = " ".join(options.get(name, ())).replace(",", " ").split()
        try:
            options[name] = [parse(word) for word in words]
        except ValueError:
            errors[name] = f"invalid_{name}"
    if not errors and options[ALLOWED_NETWORKS] and not options.get(CONF_PORT):
        errors[CONF_PORT] = "networks_need_port"
    return errors


class KeyFlow(TokenFlow):
    """Adds or changes a key."""

    token_field = CONF_KEY
    list_path = "/api/devices"
