"""The config flow for an iHost: enter its address, then confirm in its console."""

import asyncio
from contextlib import suppress
from typing import Any, override

from yarl import URL

from homeassistant.config_entries import SOURCE_IGNORE, ConfigEntry, ConfigFlowResult
from homeassistant.const import CONF_HOST, CONF_TOKEN, CONF_URL
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo

from ...connect.flow import (
    HOST_FIELD,
    KEPT_HOST_FIELD,
    KEPT_VERIFY_FIELD,
    VERIFY_FIELD,
    ConnectionFlow,
    form_error,
)
from ...connect.transport import async_transport
from ...const import DOMAIN, IHOST
from ...exposure.installation import async_installation
from ...exposure.new_types import CONF_NEW_TYPES
from ...model import ErrorCode, GatewayError, UnauthorizedError
from ...protocols.common.deadline import deadline
from ...protocols.common.transport import Transport
from ...protocols.ihost.api import GatewayInfo, IHostApi
from ...protocols.ihost.const import LINK_WINDOW, PORTS


async def _identify(transport: Transport) -> tuple[IHostApi, GatewayInfo]:
    api = IHostApi(transport)
    return api, await api.identify()


class IHostFlow(ConnectionFlow):
    """The steps for an iHost."""

    _ihost_data: dict[str, Any]
    _api: IHostApi
    _gateway_info: GatewayInfo
    _token_task: asyncio.Task[str] | None = None
    _token_task_ended = False

    async def async_step_ihost(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address."""
        errors = None
        if user_input is not None:
            try:
                await self._async_find_ihost(self._with_entry_data(user_input))
                if await self._async_token_still_works():
                    return self._finish(
                        IHOST, self._gateway_info.name, self._ihost_data
                    )
            except GatewayError as err:
                errors = form_error(
                    err, ErrorCode.NOT_IHOST, ErrorCode.IHOST_SIGNED_OUT
                )
            else:
                return await self.async_step_link()
        fields = HOST_FIELD | (KEPT_VERIFY_FIELD if self._entry else VERIFY_FIELD)
        return self._show(IHOST, fields, user_input, errors)

    @override
    async def async_step_zeroconf(
        self, discovery_info: ZeroconfServiceInfo
    ) -> ConfigFlowResult:
        """Offer a discovered gateway, or update the address of a known one."""
        names = f"{discovery_info.name} {discovery_info.hostname}".lower()
        if not any(model in names for model in ("ihost", "cube", "nspanelpro")):
            # Other eWeLink devices, such as Wi-Fi relays, announce the same service.
            return self.async_abort(reason="not_ihost")
        host = URL.build(scheme="http", host=discovery_info.host).host_subcomponent
        for address in (host, f"{host}:{discovery_info.port}"):
            with suppress(GatewayError):
                await self._async_probe({CONF_HOST: address})
                break
        else:
            return self.async_abort(reason="not_ihost")
        if self._api.transport.peer == await async_installation(self.hass):
            return self.async_abort(reason="not_ihost")
        known = await self.async_set_unique_id(self._gateway_info.mac)
        if known and await self._async_has_moved(known):
            self._move(known, {CONF_URL: self._ihost_data[CONF_URL]})
        self._abort_if_unique_id_configured()
        self.context["title_placeholders"] = {"name": self._gateway_info.name}
        return await self.async_step_ihost_found()

    async def async_step_ihost_found(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Wait for the user before asking a discovered gateway for a token."""
        if user_input is not None:
            return await self.async_step_link()
        self._set_confirm_only()
        return self.async_show_form(
            step_id="ihost_found", description_placeholders=self._link_placeholders
        )

    async def async_step_ihost_reauth(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Confirm the address before asking for a new token."""
        errors = None
        if user_input is not None:
            try:
                await self._async_find_ihost(self._with_entry_data(user_input))
            except GatewayError as err:
                errors = form_error(err, ErrorCode.NOT_IHOST)
            else:
                return await self.async_step_link()
        return self._show(
            "ihost_reauth", KEPT_HOST_FIELD | KEPT_VERIFY_FIELD, user_input, errors
        )

    async def async_step_link(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Wait for the user to confirm the token request in the gateway's console."""
        if self._token_task is None:
            self._token_task = self.hass.async_create_background_task(
                self._async_wait_for_token(), f"{DOMAIN} link button", eager_start=False
            )
            self._token_task.add_done_callback(self._on_token_task_ended)
        if not self._token_task_ended:
            return self.async_show_progress(
                step_id="link",
                progress_action="link",
                progress_task=self._token_task,
                description_placeholders=self._link_placeholders,
            )
        task = self._token_task
        self._token_task = None
        self._token_task_ended = False
        try:
            self._ihost_data[CONF_TOKEN] = task.result()
        except TimeoutError:
            return self.async_show_progress_done(next_step_id="link_retry")
        return self.async_show_progress_done(next_step_id="linked")

    async def async_step_link_retry(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer to try again after the five minutes for confirming have passed."""
        if user_input is not None:
            return await self.async_step_link()
        return self.async_show_form(
            step_id="link_retry", description_placeholders=self._link_placeholders
        )

    async def async_step_linked(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Store the token, once an NSPanel Pro is signed in to eWeLink."""
        self._api.token = self._ihost_data[CONF_TOKEN]
        try:
            await self._api.list_devices()
        except GatewayError as err:
            # Keep the token after any other error. The entry's setup will retry.
            if err.code == ErrorCode.IHOST_SIGNED_OUT:
                return self.async_show_form(
                    step_id="linked",
                    errors={"base": ErrorCode.IHOST_SIGNED_OUT},
                    description_placeholders={"name": self._gateway_info.name},
                )
        data = dict(self._ihost_data)
        if self._entry is None:
            self._abort_if_unique_id_configured()
            data[CONF_NEW_TYPES] = True
        return self._finish(IHOST, self._gateway_info.name, data)

    @property
    def _link_placeholders(self) -> dict[str, str]:
        return {"name": self._gateway_info.name, "url": self._ihost_data[CONF_URL]}

    def _on_token_task_ended(self, _: asyncio.Task[str]) -> None:
        # The task is done one loop iteration before core runs the step again. If the
        # step checked `done()`, a request in between would finish the flow, and core
        # would then finish it a second time.
        self._token_task_ended = True

    async def _async_probe(self, user_input: dict[str, Any]) -> None:
        self._ihost_data, (self._api, self._gateway_info) = await self._async_find(
            user_input, _identify, ports=PORTS, api_path="/open-api(?:/|$)"
        )

    async def _async_find_ihost(self, user_input: dict[str, Any]) -> None:
        await self._async_probe(user_input)
        await self._async_claim(self._gateway_info.mac)

    async def _async_token_still_works(self) -> bool:
        if (entry := self._entry) is None:
            return False
        self._api.token = entry.data[CONF_TOKEN]
        try:
            await self._api.list_devices()
        except UnauthorizedError:
            self._api.token = ""
            return False
        return True

    async def _async_has_moved(self, entry: ConfigEntry) -> bool:
        """Tell whether a known gateway no longer answers at its stored address.

        Any device can fake an announcement, so an address that still works is kept.
        """
        if (
            entry.source == SOURCE_IGNORE
            or entry.data[CONF_URL] == self._ihost_data[CONF_URL]
        ):
            return False
        try:
            _, info = await _identify(async_transport(self.hass, entry.data))
        except GatewayError:
            return True
        return info.mac != entry.unique_id

    async def _async_wait_for_token(self) -> str:
        async with deadline(LINK_WINDOW):
            return await self._api.wait_for_token()
