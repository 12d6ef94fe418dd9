"""The config flow steps for a directly connected WeMo plug."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any, override

from homeassistant.config_entries import SOURCE_IGNORE, ConfigFlowResult
from homeassistant.const import CONF_HOST
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.service_info.ssdp import SsdpServiceInfo

from ...connect.flow import HOST_FIELD, ConnectionFlow, form_error
from ...const import CONF_SYSTEM, WEMO
from ...model import GatewayError
from ...protocols.common.address import candidates
from ...protocols.wemo.profiles import identify_supported
from ...protocols.wemo_common.plug import SETUP_PATH, Plug
from .connection import async_core_has, plug_of


async def _identify(address: str, usual_path: str = SETUP_PATH) -> Plug:
    url = candidates(address, ports=(80,), api_path="$")[0]
    return await identify_supported(
        url.host or "",
        None if url.port == 80 else url.port,
        path=url.raw_path if url.raw_path != "/" else usual_path,
    )


class WemoFlow(ConnectionFlow):
    """The steps for one plug."""

    _plug: Plug

    async def async_step_wemo(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address."""
        errors = None
        if user_input is not None:
            try:
                path = plug_of(self._entry.data).path if self._entry else SETUP_PATH
                plug = await _identify(user_input[CONF_HOST], path)
            except GatewayError as err:
                errors = form_error(err, "not_wemo", "unsupported_wemo")
            else:
                return await self.async_step_import(asdict(plug))
        return self._show(WEMO, HOST_FIELD, user_input, errors)

    async def async_step_import(self, data: Mapping[str, Any]) -> ConfigFlowResult:
        """Add an identified plug. The served Open Wemo API also adds plugs this way."""
        plug = plug_of(data)
        await self._async_claim(plug.udn)
        await self._async_abort_if_added_under_another_id(plug)
        return self._finish(WEMO, self._title(plug), data)

    @override
    async def async_step_ssdp(
        self, discovery_info: SsdpServiceInfo
    ) -> ConfigFlowResult:
        """Offer a discovered plug, or update the address of one that has moved."""
        try:
            plug = self._plug = await _identify(discovery_info.ssdp_location or "")
        except GatewayError:
            return self.async_abort(reason="not_wemo")
        known = await self.async_set_unique_id(plug.udn)
        if known and known.source != SOURCE_IGNORE:
            old = plug_of(known.data)
            differs = (old.host, old.port) != (plug.host, plug.port)
            if differs and not await _still_at_old_host(old, plug):
                self._move(known, asdict(plug))
        self._abort_if_unique_id_configured()
        await self._async_abort_if_added_under_another_id(plug)
        if async_core_has(self.hass, plug):
            return self.async_abort(reason="core_has_plug")
        self.context["title_placeholders"] = {"name": self._title(plug)}
        return await self.async_step_wemo_found()

    async def async_step_wemo_found(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask whether to add a plug that was found."""
        if user_input is not None:
            return await self.async_step_import(asdict(self._plug))
        self._set_confirm_only()
        return self.async_show_form(
            step_id="wemo_found",
            description_placeholders={"name": self._plug.name, "host": self._plug.host},
        )

    def _title(self, plug: Plug) -> str:
        """Return the plug's name, plus its serial number if the name is in use."""
        entries = self._async_current_entries(include_ignore=False)
        if any(entry.title == plug.name for entry in entries):
            return f"{plug.name} ({plug.serial or plug.host})"
        return plug.name

    async def _async_abort_if_added_under_another_id(self, plug: Plug) -> None:
        """Abort if the plug is already added under another UDN.

        An early wall switch can report a different UDN at each description path.
        """
        for entry in self._async_current_entries(include_ignore=False):
            if entry.data[CONF_SYSTEM] == WEMO and entry is not self._entry:
                added = plug_of(entry.data)
                same_address = (added.host, added.port) == (plug.host, plug.port)
                if same_address and await _answers(added):
                    raise AbortFlow("already_configured")


async def _still_at_old_host(old: Plug, found: Plug) -> bool:
    """Return whether a plug announced at a new host still answers at its old one.

    Announcements can be forged, so a host that still works is kept.
    """
    return old.host != found.host and await _answers(old)


async def _answers(plug: Plug) -> bool:
    with suppress(GatewayError):
        return bool(await identify_supported(plug.host, plug.port, plug.udn, plug.path))
    return False
