"""The fixed words and numbers of the iHost API."""

from ...model import (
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
"""For how many seconds a confirmed link request can fetch its token."""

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

ERRORS: dict[int, tuple[type[GatewayError], str]] = {
    BAD_PARAMETERS: (RejectedError, "ihost_bad_parameters"),
    BAD_TOKEN: (UnauthorizedError, "unauthorized"),
    NOT_OWNER: (ForbiddenError, "ihost_not_owner"),
    SERVER_FAULT: (RejectedError, "ihost_server_fault"),
    NO_SUCH_DEVICE: (NotFoundError, "ihost_no_such_device"),
    110001: (RejectedError, "ihost_pairing_zigbee"),
    110002: (RejectedError, "ihost_group_capabilities"),
    110003: (RejectedError, "ihost_device_count"),
    110004: (RejectedError, "ihost_group_count"),
    DEVICE_OFFLINE: (OfflineError, "offline"),
    UPDATE_FAILED: (RejectedError, "ihost_update_failed"),
    110007: (RejectedError, "ihost_group_update_failed"),
    110008: (RejectedError, "ihost_too_many_groups"),
    CAMERA_ADDRESS: (RejectedError, "ihost_camera_address"),
    110010: (RejectedError, "ihost_camera_login"),
    CAMERA_STREAM: (RejectedError, "ihost_camera_stream"),
    110012: (RejectedError, "ihost_camera_encoding"),
    DEVICE_EXISTS: (RejectedError, "ihost_device_exists"),
    110014: (RejectedError, "ihost_camera_offline"),
    110015: (RejectedError, "ihost_camera_password"),
    110016: (RejectedError, "ihost_discovering_cameras"),
    TOO_MANY_CAMERAS: (RejectedError, "ihost_too_many_cameras"),
    110018: (RejectedError, "ihost_camera_path"),
}
"""The model error and the translation that stand for each code in a reply."""
