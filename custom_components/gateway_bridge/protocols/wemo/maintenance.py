"""Resets a WeMo, and reads its HomeKit set-up code."""

import re

from ...model import (
    ErrorCode,
    NotConfirmedError,
    Phrase,
    RejectedError,
    UnreachableError,
    UnsupportedError,
)
from .connection import WemoConnection
from .session import BoundedDevice

RESET_CODES = {"rules": 1, "wifi": 5, "all": 2}
"""The argument of ReSetup for each kind of reset. Code 1 also clears the name."""

_HOMEKIT_CODE = re.compile(rb"<hkSetupCode>\s*([\d-]+)\s*<")


async def reset(connection: WemoConnection, what: str) -> None:
    """Reset a WeMo. The request is sent only once."""

    def send(device: BoundedDevice) -> str:
        if not device.offers("basicevent", "ReSetup"):
            raise UnsupportedError(Phrase("a reset over the network"))
        action = device.services["basicevent"].actions["ReSetup"]
        try:
            return action(Reset=RESET_CODES[what]).get("Reset", "")
        except UnreachableError:
            return ""  # It may have restarted before it answered.

    await connection.identify()  # Another WeMo may have taken its address.
    outcome = (await connection.use(send)).strip().lower()
    if not outcome:
        raise NotConfirmedError("the WeMo did not answer")
    if outcome not in {"success", "reset_remote"}:
        raise RejectedError(Phrase("the WeMo answered {reply}", reply=outcome[:100]))


async def read_homekit_code(connection: WemoConnection) -> str:
    """Return the code that pairs a WeMo with HomeKit. It is a secret: do not keep it."""

    def read(device: BoundedDevice) -> str:
        if found := _HOMEKIT_CODE.search(device.session.get(device.session.url).data):
            return found[1].decode()
        if not device.offers("basicevent", "GetHKSetupInfo"):
            return ""
        reply = device.services["basicevent"].actions["GetHKSetupInfo"]()
        return reply.get("HKSetupCode", "").strip()

    await connection.identify()
    if code := await connection.use(read):
        return code
    raise UnsupportedError("HomeKit", code=ErrorCode.NO_HOMEKIT_CODE)
