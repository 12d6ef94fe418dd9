"""The cameras that callers add."""

from collections.abc import Mapping
from typing import Any

from yarl import URL

from ....model import ForbiddenError, InvalidValueError, Kind
from ...common import schema
from ...common.jsonio import as_dict, dig
from ...serving import ApiRequest
from .. import const, wire
from ..wire import cameras
from .access import can_see
from .envelope import CodedError
from .external_device import ExternalDevice
from .external_store import ExternalDeviceStore
from .hosts import resolve_host
from .tokens import AccessTokens

MAX_CAMERAS = 50

_ENTRIES = schema.items(
    schema.fields(
        {"capability": schema.one_of(cameras.CAPABILITY)},
        {"configuration": schema.mapping, "settings": schema.mapping},
    ),
    minimum=1,
    maximum=1,
)
NEW_CAMERA = schema.fields(
    {
        **wire.endpoints.DESCRIPTION,
        "display_category": schema.one_of("camera"),
        "capabilities": _ENTRIES,
    },
    dict.fromkeys(("protocol", "protocal"), schema.text(16)),
)
_STREAM = schema.url(*cameras.PROTOCOLS)


class Cameras:
    """Validates and stores cameras' stream URLs, without opening the streams."""

    def __init__(self, roster: ExternalDeviceStore, clients: AccessTokens) -> None:
        """Keep the cameras in the store of external devices."""
        self._store = roster
        self._tokens = clients

    async def add(self, call: ApiRequest, version: int) -> str:
        """Store the camera in a request's body, and return its serial number."""
        row = schema.check(NEW_CAMERA, await call.json())
        misspelt = row.pop("protocal", "")
        protocol = row.get("protocol", misspelt).upper()
        if protocol not in cameras.PROTOCOLS.values():
            raise InvalidValueError("protocol", "RTSP or ESP32-CAM")
        url, target = await _check_stream(call, row["capabilities"][0])
        row |= {
            "app_name": self._tokens.app_name(call.caller_id),
            "protocol": protocol.lower(),
            "capabilities": [cameras.write_entry(url, version)],
            "state": {},
            "tags": {},
            "online": True,
        }
        identity = f"camera {URL(url).with_user(None).with_query(None)}"
        async with self._store.edit() as devices:
            owner = self._tokens.as_owner(call.caller_id)
            row["serial_number"] = self._store.serial_for(call.caller_id, identity)
            external = ExternalDevice(
                owner, version, target, row["name"], wire.CachedDevice(row)
            )
            require_own_stream(external, visible_to(call, devices))
            if sum(other.is_camera for other in devices.values()) >= MAX_CAMERAS:
                raise CodedError(
                    const.TOO_MANY_CAMERAS, f"at most {MAX_CAMERAS} cameras"
                )
            devices[external.serial] = external
        return external.serial

    async def readdress(
        self, call: ApiRequest, guest: ExternalDevice, body: Mapping[str, Any]
    ) -> tuple[str, dict[str, Any]]:
        """Validate a new stream URL, and return its IP address and row fields."""
        # Only the owner may change the stream. By enabling the camera, the user trusted
        # the caller that added it, and no other.
        if not self._tokens.may_change(call.caller_id, guest.owner):
            raise ForbiddenError("another client added this camera")
        if options := body.get("configuration"):
            options = as_dict(options.get(cameras.CAPABILITY, options))
            entry = {"configuration": dig(options, "configuration") or options}
        else:
            [entry] = schema.check(_ENTRIES, body["capabilities"], "capabilities")
        url, target = await _check_stream(call, entry)
        return target, {
            "protocol": cameras.PROTOCOLS[URL(url).scheme].lower(),
            "capabilities": [cameras.write_entry(url, guest.version)],
        }


def visible_to(
    call: ApiRequest, devices: Mapping[str, ExternalDevice]
) -> dict[str, ExternalDevice]:
    """Return the external devices that are in a caller's scope."""
    return {
        serial: device
        for serial, device in devices.items()
        if can_see(call, device.owner)
    }


def require_own_stream(
    camera: ExternalDevice, guests: Mapping[str, ExternalDevice]
) -> None:
    """Raise if another camera has the same stream address."""
    url = camera.mirror.device.text(Kind.STREAM)
    for other in guests.values():
        if (
            other.serial != camera.serial
            and other.mirror.device.text(Kind.STREAM) == url
        ):
            raise CodedError(const.DEVICE_EXISTS, "this camera has been added")


async def _check_stream(call: ApiRequest, entry: Mapping[str, Any]) -> tuple[str, str]:
    """Return a capability entry's stream URL, and the IP address of its host."""
    try:
        url = schema.check(_STREAM, cameras.read_url(entry), "streamUrl")
    except InvalidValueError as err:
        raise CodedError(const.CAMERA_STREAM, str(err)) from None
    if "#" in url:
        # Text after a # would be passed to ffmpeg as arguments.
        raise CodedError(const.CAMERA_STREAM, "streamUrl must not hold a #")
    # An unresolvable name without a dot is probably the caller's container. One with a
    # dot is probably a typing mistake, and is refused.
    host = str(URL(url).host)
    try:
        return url, await resolve_host(
            host, call.address, "streamUrl", or_caller="." not in host
        )
    except InvalidValueError as err:
        raise CodedError(const.CAMERA_ADDRESS, str(err)) from None
