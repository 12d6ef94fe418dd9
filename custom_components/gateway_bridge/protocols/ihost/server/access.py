"""The access that each route needs."""

from collections.abc import Mapping
from http import HTTPStatus

from ...serving import Access, ApiRequest, RequestError
from .tokens import Owner

ACCESS: Mapping[str, Access] = {
    "GET /bridge/runtime": Access.READ,
    "GET /devices": Access.READ,
    "GET /devices/{serial}": Access.READ,
    "POST /devices/{serial}/query-state/{capability}": Access.READ,
    "GET /security": Access.READ,
    "GET /thirdparty/debug-log/{serial}": Access.READ,
    "GET /ui/cards": Access.READ,
    "POST /devices": Access.CONTROL,
    "PUT /devices/{serial}": Access.CONTROL,
    "DELETE /devices/{serial}": Access.CONTROL,
    "POST /thirdparty/event": Access.CONTROL,
    "POST /ui/cards": Access.CONTROL,
    "PUT /ui/cards/{id}": Access.CONTROL,
    "DELETE /ui/cards/{id}": Access.CONTROL,
    "PUT /security/enable": Access.CONTROL,
    "PUT /security/disable": Access.CONTROL,
    "PUT /security/{sid}/enable": Access.CONTROL,
    "PUT /security/{sid}/disable": Access.CONTROL,
    "POST /hardware/speaker": Access.CONTROL,
    "PUT /bridge/cancel_alarm": Access.CONTROL,
    "PUT /bridge/config": Access.CONTROL,
    "PUT /bridge/mute": Access.CONTROL,
    "PUT /bridge/unmute": Access.CONTROL,
    "PUT /screen/brightness": Access.CONTROL,
    "PUT /screen/display": Access.CONTROL,
    "POST /screen/display/wake-up": Access.CONTROL,
    "PUT /devices/discovery": Access.MANAGE,
    "POST /hardware/reboot": Access.MANAGE,
}
"""The least access for each route. Some handlers need more, depending on the device."""


def can_see(call: ApiRequest, owner: Owner) -> bool:
    """Return whether a caller's scope includes an owner's devices, cameras and cards."""
    return call.who.rights.scope is None or owner.client_id == call.caller_id


def need_manage_unless_own(call: ApiRequest, owner: Owner) -> None:
    """Require `manage` access for something that another caller created."""
    if owner.client_id != call.caller_id:
        call.need(Access.MANAGE)


def need_whole_gateway(call: ApiRequest) -> None:
    """Refuse a scoped caller, because the request would affect every caller."""
    if call.who.rights.scope is not None:
        raise RequestError(
            HTTPStatus.FORBIDDEN, "this needs the scope all", reason="role_denied"
        )
