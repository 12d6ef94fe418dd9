"""The last steps for a gateway that has no serial number to tell it from another."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigFlowResult
from homeassistant.const import CONF_URL

from ..model import GatewayError, Holdings
from .flow import ConnectionFlow
from .identity import (
    async_find_twin,
    async_is_another,
    async_keep_entities,
    async_read_holdings,
    async_replace_entities,
)


class RecognitionFlow(ConnectionFlow):
    """Asks before a gateway is added twice, or takes the place of a different one."""

    _system: str
    _default_title: str
    _data: Mapping[str, Any]
    _note: str
    _seen: Holdings
    _twin: ConfigEntry

    async def async_step_seems_connected(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Warn that another entry lists the same devices."""
        if user_input is not None:
            return await self._async_compare_with_entry()
        return self.async_show_form(
            step_id="seems_connected",
            description_placeholders={
                "url": self._data[CONF_URL],
                "twin": self._twin.title,
                "twin_url": self._twin.data[CONF_URL],
            },
        )

    async def async_step_other_gateway(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to do about a gateway that does not list the entry's devices."""
        return self.async_show_menu(
            step_id="other_gateway",
            menu_options=["change_address", "keep_entities", "replace_entities"],
            description_placeholders={
                "name": self._changed_entry.title,
                "url": self._data[CONF_URL],
            },
        )

    async def async_step_change_address(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go back to the form."""
        return await self._async_go_to(f"{self._system}_{self.source}")

    async def async_step_keep_entities(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Take it for the same gateway, much edited."""
        self._abort_if_connected(self._system, self._data[CONF_URL])
        async_keep_entities(self.hass, self._changed_entry, self._seen.fingerprint)
        return self._save()

    async def async_step_replace_entities(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Take it for a new gateway, which gets new entities."""
        self._abort_if_connected(self._system, self._data[CONF_URL])
        async_replace_entities(self.hass, self._changed_entry)
        return self._save()

    @property
    def _changed_entry(self) -> ConfigEntry:
        return self.hass.config_entries.async_get_known_entry(self.context["entry_id"])

    async def _async_recognise(
        self, system: str, title: str, data: Mapping[str, Any], note: str = ""
    ) -> ConfigFlowResult:
        """Finish with a gateway that has accepted the login, unless there is a doubt."""
        self._abort_if_connected(system, data[CONF_URL])
        self._system, self._default_title = system, title
        self._data, self._note = data, note
        try:
            self._seen = await async_read_holdings(self.hass, system, data)
        except GatewayError:
            # The running entry makes the same comparison before it sends a command.
            self._seen = Holdings()
        entry = self._entry
        if entry is None or entry.data[CONF_URL] != data[CONF_URL]:
            entries = self._async_current_entries(include_ignore=False)
            others = [other for other in entries if other is not entry]
            if twin := async_find_twin(self.hass, others, system, self._seen):
                self._twin = twin
                return await self.async_step_seems_connected()
        return await self._async_compare_with_entry()

    async def _async_compare_with_entry(self) -> ConfigFlowResult:
        self._abort_if_connected(self._system, self._data[CONF_URL])
        if (entry := self._entry) and async_is_another(self.hass, entry, self._seen):
            return await self.async_step_other_gateway()
        return self._save()

    def _save(self) -> ConfigFlowResult:
        return self._finish(self._system, self._default_title, self._data, self._note)
