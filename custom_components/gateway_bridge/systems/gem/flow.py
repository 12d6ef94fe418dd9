"""Adding a GEM controller: a login, then the emailed code if GEM asks for one."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_PASSWORD, CONF_TOKEN, CONF_URL, CONF_USERNAME
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...connect.flow import (
    API_PATH,
    CHANGE_LOGIN_FORM,
    HOST_FIELD,
    LOGIN_FIELDS,
    VERIFY_FIELD,
    form_error,
)
from ...connect.recognition_flow import RecognitionFlow
from ...connect.transport import async_transport
from ...const import GEM
from ...helpers.notifications import async_text
from ...model import ErrorCode, ForbiddenError, GatewayError
from ...protocols.common.address import trimmed
from ...protocols.gem import api, wire
from ...protocols.gem.const import LOGIN_ERROR_CODES
from .connection import CONF_TWO_FACTOR

CONF_CODE = "two_factor_token"

_FORM_ERRORS = (
    ErrorCode.NOT_GEM,
    ErrorCode.GEM_DISABLED,
    ErrorCode.UNAUTHORIZED,
    *LOGIN_ERROR_CODES.values(),
)


class GemFlow(RecognitionFlow):
    """The steps for a GEM controller."""

    _gem_data: dict[str, Any]

    async def async_step_gem(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address and the login."""
        return await self._async_gem_step(
            GEM, HOST_FIELD | LOGIN_FIELDS | VERIFY_FIELD, user_input
        )

    async def async_step_gem_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a new address or login."""
        return await self._async_gem_step(
            "gem_reconfigure", CHANGE_LOGIN_FORM, user_input
        )

    async def async_step_gem_reauth(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the login. GEM is not called, so emails no code, until submission."""
        return await self._async_gem_step("gem_reauth", CHANGE_LOGIN_FORM, user_input)

    async def async_step_gem_code(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the emailed code. Submitting an empty code requests a new one."""
        errors = None
        if user_input is not None:
            try:
                return await self._async_log_in(
                    trimmed(user_input.get(CONF_CODE, "")) or None
                )
            except GatewayError as err:
                errors = (
                    None
                    if err.code == api.CHALLENGE
                    else form_error(err, *_FORM_ERRORS)
                )
        return self._show(
            "gem_code", {vol.Optional(CONF_CODE): selector.TextSelector()}, {}, errors
        )

    async def _async_gem_step(
        self, step_id: str, fields: VolDictType, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        if user_input is None:
            return self._show(step_id, fields, None)
        given = self._with_entry_data(user_input)
        try:
            # Read the version first, without a login, so only a GEM gets the password.
            data, _ = await self._async_find(
                given, api.read_version, ports=(wire.PORT,), api_path=API_PATH
            )
            self._abort_if_connected(GEM, data[CONF_URL])
            self._gem_data = data | {
                CONF_USERNAME: trimmed(given[CONF_USERNAME]),
                CONF_PASSWORD: given[CONF_PASSWORD],
            }
            return await self._async_log_in(None)
        except GatewayError as err:
            if err.code == api.CHALLENGE:
                return await self.async_step_gem_code()
            return self._show(
                step_id, fields, user_input, form_error(err, *_FORM_ERRORS)
            )

    async def _async_log_in(self, code: str | None) -> ConfigFlowResult:
        data = self._gem_data
        transport = async_transport(self.hass, data)
        token = await api.log_in(
            transport, data[CONF_USERNAME], data[CONF_PASSWORD], code
        )
        lacks_query = await _lacks_query(api.GemApi(transport, token))
        return await self._async_recognise(
            GEM,
            "GEM",
            data | {CONF_TOKEN: token, CONF_TWO_FACTOR: code is not None},
            async_text(self.hass, "gem_without_query") if lacks_query else "",
        )


async def _lacks_query(controller: api.GemApi) -> bool:
    try:
        await controller.rows("zone")
    except GatewayError as err:
        return isinstance(err, ForbiddenError)
    return False
