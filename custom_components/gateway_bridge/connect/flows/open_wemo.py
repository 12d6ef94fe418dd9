"""Adding an Open Wemo Bridge."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_URL
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_KEY, OPEN_WEMO
from ...model import GatewayError, InvalidReplyError, UnauthorizedError
from ...protocols.address import trimmed
from ...protocols.open_wemo.api import Api
from ...protocols.open_wemo.wire import PORT
from ...protocols.transport import Transport
from .base import API_PATH, HOST_FIELD, SECRET, VERIFY_FIELD, ConnectionFlow, form_error

_KEY_FIELD: VolDictType = {vol.Optional(CONF_KEY): SECRET}


class OpenWemoFlow(ConnectionFlow):
    """The steps for a bridge."""

    async def async_step_open_wemo(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address."""
        fields = HOST_FIELD | _KEY_FIELD | VERIFY_FIELD
        return await self._async_bridge_step(OPEN_WEMO, fields, user_input)

    async def async_step_open_wemo_reauth(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a new key."""
        return await self._async_bridge_step("open_wemo_reauth", _KEY_FIELD, user_input)

    async def _async_bridge_step(
        self, step_id: str, fields: VolDictType, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        if user_input is None:
            return self._show(step_id, fields, None)
        given = self._with_entry_data(user_input)
        key = trimmed(given.get(CONF_KEY) or "") or None

        async def probe(transport: Transport) -> None:
            if key and not key.isprintable():
                raise UnauthorizedError("this cannot be a key")
            try:
                await Api(transport, key).devices(with_state=False)
            except InvalidReplyError as err:
                raise InvalidReplyError(str(err), code="not_open_wemo") from None

        try:
            data, _ = await self._async_find(
                given, probe, ports=(PORT,), api_path=API_PATH
            )
        except GatewayError as err:
            errors = form_error(err, "not_open_wemo", "unauthorized", "forbidden")
            return self._show(step_id, fields, user_input, errors)
        self._abort_if_connected(OPEN_WEMO, data[CONF_URL])
        return self._finish(OPEN_WEMO, "Open Wemo Bridge", data | {CONF_KEY: key})
