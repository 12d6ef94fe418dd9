"""Constants and error codes of the iHost API."""

from ...model import (
    ErrorCode,
    ForbiddenError,
    GatewayError,
    NotFoundError,
    OfflineError,
    RejectedError,
    UnauthorizedError,
)

VERSIONS = (1, 2)

PORTS = (80, 8081)
"""An iHost listens on the first, an NSPanel Pro on the second."""

SOUNDS = tuple(
    f"{family}{number}"
    for family in ("alert", "doorbell", "alarm")
    for number in range(1, 6)
)
BEEPS = (
    "bootComplete",
    "networkConnected",
    "networkDisconnected",
    "systemShutdown",
    "deviceDiscovered",
    "systemArmed",
    "systemDisarmed",
    "factoryReset",
)
MAX_SOUND_SECONDS = 1799

DIRECTIVE_TIMEOUT = 3.0
"""How many seconds a third party has to answer a directive."""

LINK_WINDOW = 300
"""Seconds for which a token can be fetched after the user confirms the request."""

BAD_PARAMETERS = 400
BAD_TOKEN = 401
NOT_OWNER = 406
SERVER_FAULT = 500
NO_SUCH_DEVICE = 110000
DEVICE_OFFLINE = 110005
UPDATE_FAILED = 110006
CAMERA_ADDRESS = 110009
CAMERA_STREAM = 110011
DEVICE_EXISTS = 110013
TOO_MANY_CAMERAS = 110017

ERRORS: dict[int, tuple[type[GatewayError], ErrorCode]] = {
    BAD_PARAMETERS: (RejectedError, ErrorCode.IHOST_BAD_PARAMETERS),
    BAD_TOKEN: (UnauthorizedError, ErrorCode.UNAUTHORIZED),
    NOT_OWNER: (ForbiddenError, ErrorCode.IHOST_NOT_OWNER),
    SERVER_FAULT: (RejectedError, ErrorCode.IHOST_SERVER_FAULT),
    NO_SUCH_DEVICE: (NotFoundError, ErrorCode.IHOST_NO_SUCH_DEVICE),
    110001: (RejectedError, ErrorCode.IHOST_PAIRING_ZIGBEE),
    110002: (RejectedError, ErrorCode.IHOST_GROUP_CAPABILITIES),
    110003: (RejectedError, ErrorCode.IHOST_DEVICE_COUNT),
    110004: (RejectedError, ErrorCode.IHOST_GROUP_COUNT),
    DEVICE_OFFLINE: (OfflineError, ErrorCode.OFFLINE),
    UPDATE_FAILED: (RejectedError, ErrorCode.IHOST_UPDATE_FAILED),
    110007: (RejectedError, ErrorCode.IHOST_GROUP_UPDATE_FAILED),
    110008: (RejectedError, ErrorCode.IHOST_TOO_MANY_GROUPS),
    CAMERA_ADDRESS: (RejectedError, ErrorCode.IHOST_CAMERA_ADDRESS),
    110010: (RejectedError, ErrorCode.IHOST_CAMERA_LOGIN),
    CAMERA_STREAM: (RejectedError, ErrorCode.IHOST_CAMERA_STREAM),
    110012: (RejectedError, ErrorCode.IHOST_CAMERA_ENCODING),
    DEVICE_EXISTS: (RejectedError, ErrorCode.IHOST_DEVICE_EXISTS),
    110014: (RejectedError, ErrorCode.IHOST_CAMERA_OFFLINE),
    110015: (RejectedError, ErrorCode.IHOST_CAMERA_PASSWORD),
    110016: (RejectedError, ErrorCode.IHOST_DISCOVERING_CAMERAS),
    TOO_MANY_CAMERAS: (RejectedError, ErrorCode.IHOST_TOO_MANY_CAMERAS),
    110018: (RejectedError, ErrorCode.IHOST_CAMERA_PATH),
}
"""The exception class and translation key for each error number in a reply."""
