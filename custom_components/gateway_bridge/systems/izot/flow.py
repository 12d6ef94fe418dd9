"""Adding an IzoT Server."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_PASSWORD, CONF_USERNAME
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
from ...const import IZOT
from ...model import ErrorCode, GatewayError, InvalidReplyError
from ...protocols.common.address import trimmed
from ...protocols.common.transport import Transport
from ...protocols.izot.api import PORT, IzotApi


async def _require_izot(transport: Transport) -> None:
    """Raise unless `/api/` returns an IzoT Server's index or one of its errors."""
    reply = await transport.request("GET", "/api/")
    if not reply.fields().keys() & {"devices", "detail"}:
        raise InvalidReplyError("the reply is not the root of an IzoT API")


class IzotFlow(RecognitionFlow):
    """The steps for an IzoT Server."""

    async def async_step_izot(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address and the login."""
        return await self._async_izot_step(
            IZOT, HOST_FIELD | LOGIN_FIELDS | VERIFY_FIELD, user_input
        )

    async def async_step_izot_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a new address or login."""
        return await self._async_izot_step(
            "izot_reconfigure", CHANGE_LOGIN_FORM, user_input
        )

    async def async_step_izot_reauth(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a new login."""
        return await self._async_izot_step("izot_reauth", CHANGE_LOGIN_FORM, user_input)

    async def _async_izot_step(
        self, step_id: str, fields: VolDictType, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        if user_input is None:
            return self._show(step_id, fields, None)
        given = self._with_entry_data(user_input)
        login = {
            CONF_USERNAME: trimmed(given[CONF_USERNAME]),
            CONF_PASSWORD: given[CONF_PASSWORD],
        }

        async def probe(transport: Transport) -> None:
            try:
                if not user_input.get(CONF_PASSWORD) and self._is_new_address(
                    transport
                ):
                    await _require_izot(transport)
                # Test the login on the device list, because `/api/` needs no login.
                await IzotApi(transport, **login).rows("devices", {"fields": "id"})
            except InvalidReplyError as err:
                raise InvalidReplyError(str(err), code=ErrorCode.NOT_IZOT) from None

        try:
            data, _ = await self._async_find(
                given, probe, ports=(PORT,), api_path=API_PATH
            )
        except GatewayError as err:
            errors = form_error(err, ErrorCode.NOT_IZOT, ErrorCode.UNAUTHORIZED)
            return self._show(step_id, fields, user_input, errors)
        return await self._async_recognise(IZOT, "IzoT Server", data | login)
