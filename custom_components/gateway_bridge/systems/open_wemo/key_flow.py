"""The options and the keys of the served Open Wemo API."""

from ipaddress import ip_network
from typing import Any

import voluptuous as vol

from homeassistant.const import CONF_PORT
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_KEY
from ...protocols.open_wemo.server.access import ALLOW_MANAGE, ALLOWED_NETWORKS
from ...protocols.open_wemo.server.server import DIALECT
from ...protocols.open_wemo.wire import Dialect
from ...protocols.serving.cors import ALLOWED_ORIGINS
from ...serve.caller_fields import MIN_TOKEN
from ...serve.origins import LINES, clean_lines, parse_origin
from ...serve.token_flow import TokenFlow

MIN_KEY = MIN_TOKEN

FIELDS: VolDictType = {
    vol.Optional(ALLOWED_NETWORKS): LINES,
    vol.Optional(ALLOW_MANAGE, default=False): selector.BooleanSelector(),
    vol.Optional(DIALECT, default=Dialect.DOCUMENTED.value): selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[dialect.value for dialect in Dialect], translation_key=DIALECT
        )
    ),
}


def _network(text: str) -> str:
    return str(ip_network(text, strict=False))


def clean(options: dict[str, Any]) -> dict[str, str]:
    """Normalize the served API's options in place, and return any form errors."""
    errors = clean_lines(options, ALLOWED_NETWORKS, _network)
    errors |= clean_lines(options, ALLOWED_ORIGINS, parse_origin)
    if not errors and options[ALLOWED_NETWORKS] and not options.get(CONF_PORT):
        errors[CONF_PORT] = "networks_need_port"
    return errors


class KeyFlow(TokenFlow):
    """Adds or changes a key."""

    token_field = CONF_KEY
    list_path = "/api/devices"
