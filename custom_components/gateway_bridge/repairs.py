"""The repairs that a user can carry out."""

from pathlib import Path
from typing import Any

from homeassistant.components.repairs import FlowType, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir
import homeassistant.util.dt as dt_util

from .connect.identity import async_keep_entities, async_replace_entities
from .const import CONF_STORED, DOMAIN
from .exposure import new_types
from .helpers.confirm_flow import ConfirmFlow
from .helpers.issues import ANOTHER_GATEWAY, STORAGE_DAMAGED
from .helpers.storage import EntryStorage
from .model import UnsupportedError
from .systems import SYSTEMS


class StartAfreshFlow(ConfirmFlow):
    """Starts an entry without what it had stored, keeping the old file."""

    async def _act(self, entry: ConfigEntry) -> None:
        path = Path(EntryStorage(self.hass, entry).path)
        await self.hass.async_add_executor_job(_set_aside, path)
        self.hass.config_entries.async_update_entry(
            entry, data=entry.data | {CONF_STORED: False}
        )
        self.hass.config_entries.async_schedule_reload(entry.entry_id)


class NewTypesFlow(ConfirmFlow):
    """Lets an entry's labels and areas include the newly supported entity types."""

    async def _act(self, entry: ConfigEntry) -> None:
        new_types.async_agree(self.hass, entry)


class AnotherGatewayFlow(RepairsFlow):
    """Asks what to do about a gateway that an entry does not recognise."""

    def __init__(self, data: dict[str, Any]) -> None:
        """Keep the issue's data, which names the gateway that the user is asked about."""
        self._data = data

    async def async_step_init(self, user_input: Any = None) -> RepairsFlowResult:
        """Offer to change the address, keep the entities or replace them."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        return self.async_show_menu(
            step_id="init",
            menu_options=["address", "keep", "replace"],
            description_placeholders=issue.translation_placeholders if issue else None,
        )

    async def async_step_address(self, user_input: Any = None) -> RepairsFlowResult:
        """Open Reconfigure. The repair stays until the right gateway answers."""
        if (entry := self._entry()) is None:
            return self.async_abort(reason="expired")
        step = await self.hass.config_entries.flow.async_init(
            DOMAIN, context={"source": SOURCE_RECONFIGURE, "entry_id": entry.entry_id}
        )
        return self.async_abort(
            reason="reconfigure", next_flow=(FlowType.CONFIG_FLOW, step["flow_id"])
        )

    async def async_step_keep(self, user_input: Any = None) -> RepairsFlowResult:
        """Treat the gateway as the same one with changed devices, and keep the entities."""
        if (entry := self._entry()) is None:
            return self.async_abort(reason="expired")
        async_keep_entities(self.hass, entry, self._data["fingerprint"])
        return self._reload(entry)

    async def async_step_replace(self, user_input: Any = None) -> RepairsFlowResult:
        """Treat the gateway as a new one, and replace the entities."""
        if (entry := self._entry()) is None:
            return self.async_abort(reason="expired")
        async_replace_entities(self.hass, entry)
        return self._reload(entry)

    def _entry(self) -> ConfigEntry | None:
        """Return the entry, unless it no longer needs the repair."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        entry = self.hass.config_entries.async_get_entry(self._data["entry_id"])
        return entry if issue else None

    def _reload(self, entry: ConfigEntry) -> RepairsFlowResult:
        self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data={})


def _set_aside(path: Path) -> None:
    if path.exists():
        path.rename(f"{path}.damaged.{dt_util.utcnow():%Y%m%dT%H%M%S}")


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for a fixable issue."""
    if data.get("problem") == STORAGE_DAMAGED:
        return StartAfreshFlow(data)
    if data.get("problem") == ANOTHER_GATEWAY:
        return AnotherGatewayFlow(data)
    if data.get("problem") == new_types.ISSUE:
        return NewTypesFlow(data)
    for system in SYSTEMS.values():
        if system.fix_flow and (flow := system.fix_flow(data)):
            return flow
    raise UnsupportedError(f"there is no repair flow for {issue_id}")
