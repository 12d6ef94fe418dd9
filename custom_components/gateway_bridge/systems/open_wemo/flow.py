"""The config flow steps for an Open Wemo Bridge."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.typing import VolDictType

from ...connect.flow import (
    API_PATH,
    HOST_FIELD,
    KEPT_HOST_FIELD,
    KEPT_VERIFY_FIELD,
    SECRET,
    VERIFY_FIELD,
    form_error,
)
from ...connect.recognition_flow import RecognitionFlow
from ...const import CONF_KEY, CONF_PEER, OPEN_WEMO
from ...model import ErrorCode, GatewayError, InvalidReplyError, UnauthorizedError
from ...protocols.common.address import trimmed
from ...protocols.common.transport import Transport
from ...protocols.open_wemo.api import OpenWemoApi
from ...protocols.open_wemo.wire import PORT

_KEY_FIELD: VolDictType = {vol.Optional(CONF_KEY): SECRET}
_CHANGE_FIELDS = KEPT_HOST_FIELD | _KEY_FIELD | KEPT_VERIFY_FIELD


async def _may_get_stored_key(transport: Transport, issuer: str | None) -> bool:
    """Return whether a new address is the Home Assistant that issued the stored key.

    If the issuer is not known, any bridge that asks for a key is assumed to be it.
    """
    asks_for_key = False
    try:
        await OpenWemoApi(transport, None).devices(with_state=False)
    except UnauthorizedError:
        asks_for_key = True
    return transport.peer == issuer if issuer else asks_for_key


class OpenWemoFlow(RecognitionFlow):
    """The steps for a bridge."""

    async def async_step_open_wemo(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address."""
        fields = HOST_FIELD | _KEY_FIELD | VERIFY_FIELD
        return await self._async_bridge_step(OPEN_WEMO, fields, user_input)

    async def async_step_open_wemo_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a new address or key."""
        return await self._async_bridge_step(
            "open_wemo_reconfigure", _CHANGE_FIELDS, user_input
        )

    async def async_step_open_wemo_reauth(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a new key."""
        return await self._async_bridge_step(
            "open_wemo_reauth", _CHANGE_FIELDS, user_input
        )

    async def _async_bridge_step(
        self, step_id: str, fields: VolDictType, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        if user_input is None:
            return self._show(step_id, fields, None)
        given = self._with_entry_data(user_input)

        async def probe(transport: Transport) -> str | None:
            key = trimmed(given.get(CONF_KEY) or "") or None
            if key and not key.isprintable():
                raise UnauthorizedError("the key contains unprintable characters")
            try:
                if (
                    key
                    and CONF_KEY not in user_input
                    and self._is_new_address(transport)
                    and not await _may_get_stored_key(transport, given.get(CONF_PEER))
                ):
                    key = None
                await OpenWemoApi(transport, key).devices(with_state=False)
            except InvalidReplyError as err:
                raise InvalidReplyError(
                    str(err), code=ErrorCode.NOT_OPEN_WEMO
                ) from None
            return key

        try:
            data, key = await self._async_find(
                given, probe, ports=(PORT,), api_path=API_PATH
            )
        except GatewayError as err:
            errors = form_error(err, "not_open_wemo", "unauthorized", "forbidden")
            return self._show(step_id, fields, user_input, errors)
        return await self._async_recognise(
            OPEN_WEMO, "Open Wemo Bridge", data | {CONF_KEY: key}
        )
