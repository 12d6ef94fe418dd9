"""Running macros, commands and queries on a GEM controller."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv

from ..model import Client, Phrase
from ..protocols.gem.client import GemClient
from .entry import async_register_entry_action, need
from .fields import TEXT, whole_id


def _gem(client: Client) -> GemClient:
    return need(client, GemClient, Phrase("a GEM controller"))


def _as_filter(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else cv.string(value)


async def _run_macro(client: Client, data: Mapping[str, Any]) -> None:
    await _gem(client).run_macro(data["macro"])


async def _send_command(client: Client, data: Mapping[str, Any]) -> Any:
    named = {name: data[name] for name in ("zone", "device", "level") if name in data}
    reply = await _gem(client).send_command(
        {**data["arguments"], **named, "action": data["command"]}
    )
    if reply is None:
        return {}
    return reply if isinstance(reply, dict) else {"reply": reply}


async def _query(client: Client, data: Mapping[str, Any]) -> Any:
    return {"rows": await _gem(client).query(data["table"], data["where"])}


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the GEM actions."""
    async_register_entry_action(
        hass,
        "run_macro",
        _run_macro,
        {vol.Required("macro"): TEXT},
        admin_only=False,
    )
    async_register_entry_action(
        hass,
        "send_command",
        _send_command,
        {
            vol.Required("command"): TEXT,
            vol.Optional("zone"): whole_id,
            vol.Optional("device"): whole_id,
            vol.Optional("level"): vol.All(vol.Coerce(float), vol.Range(0, 100), round),
            vol.Optional("arguments", default=dict): {cv.string: object},
        },
        response=SupportsResponse.OPTIONAL,
    )
    async_register_entry_action(
        hass,
        "query",
        _query,
        {
            vol.Required("table"): TEXT,
            vol.Optional("where", default=dict): {cv.string: _as_filter},
        },
        response=SupportsResponse.ONLY,
    )
