"""Adding a camera to a connected iHost."""

import re

from yarl import URL

from ...model import ErrorCode, GatewayError, InvalidReplyError, RejectedError
from ..common import schema
from ..common.jsonio import as_text, dig
from .api import IHostApi
from .wire import cameras

_STREAM = schema.url(*cameras.PROTOCOLS)


async def add_camera(
    api: IHostApi, name: str, url: str, manufacturer: str, model: str
) -> str:
    """Add a camera, and return its serial number."""
    address = URL(schema.check(_STREAM, url, "url"))

    async def post(protocol_key: str, url_key: str) -> str:
        body = {
            "name": name,
            "display_category": "camera",
            "capabilities": [cameras.write_entry(url, api.version, url_key)],
            protocol_key: cameras.PROTOCOLS[address.scheme],
            "manufacturer": manufacturer,
            "model": model,
            "firmware_version": "",
        }
        try:
            data = await api.call("POST", "/devices", body)
        except GatewayError as err:
            raise type(err)(
                _without_secrets(str(err), address), code=err.code
            ) from None
        if (serial := as_text(dig(data, "serial_number"))) is None:
            raise InvalidReplyError("the reply has no serial number")
        return serial

    try:
        return await post("protocol", "streamUrl")
    except RejectedError as err:
        if err.code != ErrorCode.IHOST_BAD_PARAMETERS:
            raise
    # The vendor's document also spells these two keys differently, so some firmware may
    # expect that spelling.
    return await post("protocal", "stream_url")


def _without_secrets(message: str, address: URL) -> str:
    """Remove URLs and the camera's password from the gateway's error message."""
    message = re.sub(r"\w+://\S+", "the address", message)
    for secret in filter(None, (address.password, address.raw_password)):
        message = message.replace(secret, "***")
    return message
