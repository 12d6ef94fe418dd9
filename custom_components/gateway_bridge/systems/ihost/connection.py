"""Setting up and removing an iHost connection."""

import logging

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_TOKEN, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from ...connect.transport import async_transport
from ...const import DOMAIN
from ...exposure.installation import async_installation
from ...helpers.issues import PUBLISHED_LEFT_BEHIND
from ...helpers.storage import EntryStorage
from ...helpers.tasks import entry_spawn
from ...model import GatewayError
from ...protocols.ihost.api import IHostApi
from ...protocols.ihost.client import IHostClient
from ...protocols.ihost.publishing import withdraw_all
from .publishing import async_start_publisher

_LOGGER = logging.getLogger(__name__)

PLATFORMS = (
    Platform.ALARM_CONTROL_PANEL,
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CAMERA,
    Platform.CLIMATE,
    Platform.COVER,
    Platform.EVENT,
    Platform.FAN,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SIREN,
    Platform.SWITCH,
)


async def async_create(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> IHostClient:
    """Return the client of an entry."""
    api = IHostApi(async_transport(hass, entry.data), entry.data[CONF_TOKEN])
    # The publisher removes whatever an earlier connection left on this gateway.
    ir.async_delete_issue(hass, DOMAIN, _issue_id(entry))
    publisher = await async_start_publisher(hass, entry, api)
    return IHostClient(
        api, str(entry.unique_id), storage, publisher, spawn=entry_spawn(hass, entry)
    )


async def async_remove(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Remove the published devices from the iHost, or raise a repair if that fails."""
    if not entry.options:
        # No entity was ever selected for publishing.
        return
    api = IHostApi(async_transport(hass, entry.data), entry.data[CONF_TOKEN])
    try:
        await api.require(str(entry.unique_id))
        await withdraw_all(api, await async_installation(hass))
    except GatewayError as err:
        _LOGGER.warning(
            "Could not remove the published devices from %s; "
            "delete them in its console: %s",
            entry.title,
            err,
        )
        ir.async_create_issue(
            hass,
            DOMAIN,
            _issue_id(entry),
            data={"problem": PUBLISHED_LEFT_BEHIND},
            is_fixable=True,
            is_persistent=True,
            severity=ir.IssueSeverity.WARNING,
            translation_key=PUBLISHED_LEFT_BEHIND,
            translation_placeholders={
                "title": entry.title,
                "url": str(api.transport.url.origin()),
                "detail": str(err),
            },
        )


def _issue_id(entry: ConfigEntry) -> str:
    """Return the repair's id. It names the gateway, because the entry is deleted."""
    return f"{PUBLISHED_LEFT_BEHIND}_{entry.unique_id}"
