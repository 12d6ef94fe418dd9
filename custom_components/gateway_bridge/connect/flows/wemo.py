"""Adding a WeMo plug directly."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any, override

from homeassistant.config_entries import SOURCE_IGNORE, ConfigFlowResult
from homeassistant.const import CONF_HOST
from homeassistant.helpers.service_info.ssdp import SsdpServiceInfo

from ...const import WEMO
from ...model import GatewayError
from ...protocols.address import candidates
from ...protocols.plug import Plug
from ...protocols.wemo.link import identify
from ..systems.wemo import async_core_has, plug_of
from .base import HOST_FIELD, ConnectionFlow, form_error


async def _identify(address: str) -> Plug:
    url = candidates(address, ports=(80,), api_path="/")[0]
    return await identify(url.host or "", None if url.port == 80 else url.port)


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
                plug = await _identify(user_input[CONF_HOST])
            except GatewayError as err:
                errors = form_error(err, "not_wemo", "unsupported_wemo")
            else:
                return await self.async_step_import(asdict(plug))
        return self._show(WEMO, HOST_FIELD, user_input, errors)

    async def async_step_import(self, data: Mapping[str, Any]) -> ConfigFlowResult:
        """Add a plug that has answered. The served Open Wemo API comes in here."""
        plug = plug_of(data)
        await self._async_claim(plug.udn)
        return self._finish(WEMO, plug.name, data)

    @override
    async def async_step_ssdp(
        self, discovery_info: SsdpServiceInfo
    ) -> ConfigFlowResult:
        """Offer a plug that announced itself, or follow one that has moved."""
        try:
            plug = self._plug = await _identify(discovery_info.ssdp_location or "")
        except GatewayError:
            return self.async_abort(reason="not_wemo")
        known = await self.async_set_unique_id(plug.udn)
        if known and known.source != SOURCE_IGNORE:
            old = plug_of(known.data)
            differs = (old.host, old.port) != (plug.host, plug.port)
            if differs and not await _is_at(old, plug):
                self._move(known, asdict(plug))
        self._abort_if_unique_id_configured()
        if async_core_has(self.hass, plug):
            return self.async_abort(reason="core_has_plug")
        self.context["title_placeholders"] = {"name": plug.name}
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


async def _is_at(old: Plug, found: Plug) -> bool:
    """Anyone can announce anything, so a host that still works is kept."""
    if old.host != found.host:
        with suppress(GatewayError):
            return bool(await identify(old.host, old.port, old.udn))
    return False
