"""What a bug report needs, without secrets."""

from dataclasses import asdict
import re
from typing import Any

from homeassistant.components.diagnostics import REDACTED, async_redact_data
from homeassistant.const import (
    CONF_HOST,
    CONF_PASSWORD,
    CONF_TOKEN,
    CONF_URL,
    CONF_USERNAME,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from .connect.identity import CONF_KNOWN
from .const import CONF_BIND_ADDRESS, CONF_KEY, CONF_PEER, CONF_SYSTEM
from .coordinator import GatewayEntry, async_get_coordinator
from .model import Device, Key, Kind, SupportsLogs

_SECRET = {
    CONF_BIND_ADDRESS,
    CONF_HOST,
    CONF_KEY,
    CONF_KNOWN,
    CONF_PASSWORD,
    CONF_PEER,
    CONF_TOKEN,
    CONF_URL,
    CONF_USERNAME,
}
# A gateway names its own channels, so secret values are recognised by a pattern.
_SECRET_NAME = re.compile(
    r"passw|passphrase|secret|token|(key|code|\bpin)\b", re.IGNORECASE
)


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: GatewayEntry
) -> dict[str, Any]:
    """Return the diagnostics of an entry, even one that failed to start."""
    report: dict[str, Any] = {
        "data": async_redact_data(entry.data, _SECRET),
        "options": async_redact_data(entry.options, _SECRET),
    }
    if coordinator := async_get_coordinator(entry):
        report |= {
            "reachable": coordinator.last_update_success,
            "devices": [
                _describe(device) for device in coordinator.client.devices.values()
            ],
            "gateway": coordinator.client.diagnostics(),
        }
        if (
            isinstance(coordinator.client, SupportsLogs)
            and coordinator.last_update_success
        ):
            report["logs"] = await coordinator.client.read_logs()
    return report


async def async_get_device_diagnostics(
    hass: HomeAssistant, entry: GatewayEntry, device: dr.DeviceEntry
) -> dict[str, Any]:
    """Return what is needed to add support for one device, and nothing of the others."""
    report: dict[str, Any] = {"system": entry.data[CONF_SYSTEM]}
    if coordinator := async_get_coordinator(entry):
        device_id = coordinator.inventory.device_id(device)
        if known := coordinator.client.devices.get(device_id):
            report |= {
                "device": _describe(known),
                "unknown": [
                    key.channel
                    for key in known.capabilities
                    if key.kind is Kind.UNKNOWN
                ],
                "record": coordinator.client.record(device_id),
            }
    return report


def _is_secret(key: Key) -> bool:
    name = key.channel.replace("_", "-")
    return key.kind is Kind.STREAM or bool(_SECRET_NAME.search(name))


def _describe(device: Device) -> dict[str, Any]:
    capabilities = {
        "/".join(filter(None, key)): {
            **{name: value for name, value in asdict(capability).items() if value},
            "value": REDACTED if _is_secret(key) else device.state.get(key),
        }
        for key, capability in device.capabilities.items()
    }
    return {
        "id": device.id,
        "category": device.category,
        "model": device.model,
        "firmware": device.firmware,
        "online": device.online,
        "capabilities": capabilities,
    }
