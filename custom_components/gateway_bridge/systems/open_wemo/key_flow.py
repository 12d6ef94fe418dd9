"""The options and the keys of the served Open Wemo API."""

from ipaddress import ip_network
import secrets
from typing import Any

import voluptuous as vol
from yarl import URL

from homeassistant.config_entries import ConfigSubentryFlow, SubentryFlowResult
from homeassistant.const import CONF_NAME, CONF_PORT
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_KEY
from ...protocols.open_wemo.server.access import (
    ALLOW_MANAGE,
    ALLOWED_NETWORKS,
    ALLOWED_ORIGINS,
    SUBENTRY,
)
from ...protocols.open_wemo.server.server import DIALECT
from ...protocols.open_wemo.wire import Dialect
from ...protocols.serving import digest
from ...serve.urls import base_url

MIN_KEY = 16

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


class KeyFlow(ConfigSubentryFlow):
    """Adds a key. Only its digest is stored, so it is never shown again."""

    _key: str | None = None

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Suggest a random key, and ask for the name of the caller that will use it."""
        self._key = self._key or secrets.token_urlsafe(24)
        errors = {}
        if user_input is not None:
            name = user_input[CONF_NAME].strip()
            key = user_input[CONF_KEY].strip()
            others = [
                subentry.data
                for subentry in self._get_entry().get_subentries_of_type(SUBENTRY)
            ]
            if not name or any(other[CONF_NAME] == name for other in others):
                errors[CONF_NAME] = "name_taken"
            if len(key) < MIN_KEY or not (key.isascii() and key.isprintable()):
                errors[CONF_KEY] = "weak_key"
            elif any(other["digest"] == digest(key) for other in others):
                errors[CONF_KEY] = "key_taken"
            if not errors:
                return self.async_create_entry(
                    title=name, data={CONF_NAME: name, "digest": digest(key)}
                )
        schema = vol.Schema(
            {
                vol.Required(CONF_NAME): selector.TextSelector(),
                vol.Required(CONF_KEY, default=self._key): selector.TextSelector(),
            }
        )
        url = base_url(self.hass, self._get_entry().data["contract"])
        return self.async_show_form(
            step_id="user",
            data_schema=self.add_suggested_values_to_schema(schema, user_input),
            errors=errors,
            description_placeholders={
                "curl": f"curl -H 'Authorization: Bearer {self._key}' {url}/api/devices"
            },
        )
