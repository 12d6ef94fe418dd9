"""The last steps for a gateway that has no serial number to tell it from another."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigFlowResult
from homeassistant.const import CONF_URL

from ..const import CONF_SYSTEM
from ..model import GatewayError, Holdings
from .flow import ConnectionFlow
from .identity import Recognition, async_keep_entities, async_replace_entities
from .transport import async_transport


class RecognitionFlow(ConnectionFlow):
    """Asks before a gateway is added twice, or takes the place of a different one."""

    _system: str
    _default_title: str
    _data: Mapping[str, Any]
    _note: str
    _seen: Holdings
    _duplicate: ConfigEntry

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
                "twin": self._duplicate.title,
                "twin_url": self._duplicate.data[CONF_URL],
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
        """Treat the gateway as the same one with changed devices, and keep the entities."""
        self._abort_if_connected(self._system, self._data[CONF_URL])
        async_keep_entities(self.hass, self._changed_entry, self._seen.fingerprint)
        return self._save()

    async def async_step_replace_entities(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Treat the gateway as a new one, and replace the entities."""
        self._abort_if_connected(self._system, self._data[CONF_URL])
        async_replace_entities(self.hass, self._changed_entry)
        return self._save()

    @property
    def _changed_entry(self) -> ConfigEntry:
        return self.hass.config_entries.async_get_known_entry(self.context["entry_id"])

    async def _async_recognise(
        self, system: str, title: str, data: Mapping[str, Any], note: str = ""
    ) -> ConfigFlowResult:
        """Save the entry, but ask first if the gateway seems a duplicate or another one."""
        self._abort_if_connected(system, data[CONF_URL])
        self._system = system
        self._default_title = title
        self._data = data
        self._note = note
        recognition = self._recognition_of(system)
        try:
            self._seen = await recognition.read(async_transport(self.hass, data), data)
        except GatewayError:
            # The running entry makes the same comparison before it sends a command.
            self._seen = Holdings()
        entry = self._entry
        if entry is None or entry.data[CONF_URL] != data[CONF_URL]:
            for other in self._async_current_entries(include_ignore=False):
                is_same_system = other.data.get(CONF_SYSTEM) == system
                if is_same_system and other is not entry and self._matches(other):
                    self._duplicate = other
                    return await self.async_step_seems_connected()
        return await self._async_compare_with_entry()

    async def _async_compare_with_entry(self) -> ConfigFlowResult:
        self._abort_if_connected(self._system, self._data[CONF_URL])
        if (entry := self._entry) and self._matches(entry) is False:
            return await self.async_step_other_gateway()
        return self._save()

    def _matches(self, entry: ConfigEntry) -> bool | None:
        """Tell whether the gateway is an entry's, or None if that cannot be told."""
        recognition = self._recognition_of(self._system)
        return recognition.async_known_holdings(self.hass, entry).matches(self._seen)

    def _recognition_of(self, system: str) -> Recognition:
        """Return a system's recognition. The integration's config flow provides it."""
        raise NotImplementedError

    def _save(self) -> ConfigFlowResult:
        return self._finish(self._system, self._default_title, self._data, self._note)
