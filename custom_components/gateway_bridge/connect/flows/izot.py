"""Adding an IzoT Server."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_PASSWORD, CONF_URL, CONF_USERNAME
from homeassistant.helpers.typing import VolDictType

from ...const import IZOT
from ...model import GatewayError, InvalidReplyError
from ...protocols.address import trimmed
from ...protocols.izot.api import PORT, Api
from ...protocols.transport import Transport
from .base import (
    API_PATH,
    HOST_FIELD,
    LOGIN_FIELDS,
    VERIFY_FIELD,
    ConnectionFlow,
    form_error,
)


class IzotFlow(ConnectionFlow):
    """The steps for an IzoT Server."""

    async def async_step_izot(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address and the login."""
        return await self._async_izot_step(
            IZOT, HOST_FIELD | LOGIN_FIELDS | VERIFY_FIELD, user_input
        )

    async def async_step_izot_reauth(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a new login."""
        return await self._async_izot_step("izot_reauth", LOGIN_FIELDS, user_input)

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
                # The API's root answers without a login, so it would prove nothing.
                await Api(transport, **login).rows("devices", {"fields": "id"})
            except InvalidReplyError as err:
                raise InvalidReplyError(str(err), code="not_izot") from None

        try:
            data, _ = await self._async_find(
                given, probe, ports=(PORT,), api_path=API_PATH
            )
        except GatewayError as err:
            return self._show(
                step_id, fields, user_input, form_error(err, "not_izot", "unauthorized")
            )
        self._abort_if_connected(IZOT, data[CONF_URL])
        return self._finish(IZOT, "IzoT Server", data | login)
