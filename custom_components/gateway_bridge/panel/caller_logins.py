"""The URLs and the curl line with which a new caller can try its credential."""

from collections.abc import Callable, Mapping
import json
import shlex
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_NAME, CONF_PASSWORD, CONF_TOKEN
from homeassistant.core import HomeAssistant

from ..const import CONF_CONTRACT, GEM, IZOT
from ..serve.token_flow import TokenFlow
from ..serve.urls import curl_line, entry_urls
from ..systems.served.contracts import CONTRACTS

_ACCOUNT_CALLS: Mapping[str, Callable[[str, str, str], list[str]]] = {
    GEM: lambda base, username, password: [
        *("-H", "Content-Type: application/json"),
        *("-d", json.dumps({"username": username, "password": password})),
        f"{base}/api/token",
    ],
    IZOT: lambda base, username, password: [
        *("-u", f"{username}:{password}"),
        f"{base}/api/devices/",
    ],
}
"""The arguments of curl, for each API whose callers have a password."""


def first_login(
    hass: HomeAssistant, entry: ConfigEntry, caller: Mapping[str, Any]
) -> dict[str, Any]:
    """Return how to call an API, given a new caller's token, or name and password."""
    contract = entry.data[CONF_CONTRACT]
    urls = entry_urls(hass, entry)
    [flow] = CONTRACTS[contract].subentries.values()
    if issubclass(flow, TokenFlow):
        curl = curl_line(urls.base + flow.list_path, caller[CONF_TOKEN])
    else:
        login = caller[CONF_NAME].strip(), caller[CONF_PASSWORD]
        curl = shlex.join(["curl", *_ACCOUNT_CALLS[contract](urls.base, *login)])
    return {"url": urls.base, "own_port_url": urls.own_port, "curl": curl}
