"""The device model that every gateway API is translated to and from.

It imports no protocol and nothing from Home Assistant.
"""

from .alarm import UNTIL_STOPPED, SupportsAlarmEvents
from .capability import (
    READ_ONLY,
    WRITABLE,
    WRITE_ONLY,
    Capability,
    Category,
    Color,
    Key,
    Kind,
    Value,
    Values,
)
from .device import HUB_ID, Device, Place
from .enums import (
    Gesture,
    HvacMode,
    LightMode,
    Motor,
    Security,
    Setting,
    ThermostatMode,
)
from .error_codes import ErrorCode
from .errors import (
    AnotherGatewayError,
    DamagedStorageError,
    ForbiddenError,
    GatewayError,
    InvalidReplyError,
    InvalidValueError,
    NotConfirmedError,
    NotFoundError,
    OfflineError,
    RejectedError,
    StorageError,
    UnauthorizedError,
    UnreachableError,
    UnsupportedError,
)
from .features import SupportsLogs, SupportsPush, SupportsSounds, SupportsTimers
from .gateway import (
    Added,
    Change,
    Client,
    Gateway,
    Pressed,
    Removed,
    Updated,
    tell_each,
)
from .identity import Holdings, Identity
from .programs import DAYS, HeatingSchedule, Irrigation, Period
from .storage import Section, Storage
from .text import Phrase, one_line
from .timer import EVERY_DAY, Schedule, Timer, TimerChanges

__all__ = [
    "DAYS",
    "EVERY_DAY",
    "HUB_ID",
    "READ_ONLY",
    "UNTIL_STOPPED",
    "WRITABLE",
    "WRITE_ONLY",
    "Added",
    "AnotherGatewayError",
    "Capability",
    "Category",
    "Change",
    "Client",
    "Color",
    "DamagedStorageError",
    "Device",
    "ErrorCode",
    "ForbiddenError",
    "Gateway",
    "GatewayError",
    "Gesture",
    "HeatingSchedule",
    "Holdings",
    "HvacMode",
    "Identity",
    "InvalidReplyError",
    "InvalidValueError",
    "Irrigation",
    "Key",
    "Kind",
    "LightMode",
    "Motor",
    "NotConfirmedError",
    "NotFoundError",
    "OfflineError",
    "Period",
    "Phrase",
    "Place",
    "Pressed",
    "RejectedError",
    "Removed",
    "Schedule",
    "Section",
    "Security",
    "Setting",
    "Storage",
    "StorageError",
    "SupportsAlarmEvents",
    "SupportsLogs",
    "SupportsPush",
    "SupportsSounds",
    "SupportsTimers",
    "ThermostatMode",
    "Timer",
    "TimerChanges",
    "UnauthorizedError",
    "UnreachableError",
    "UnsupportedError",
    "Updated",
    "Value",
    "Values",
    "one_line",
    "tell_each",
]
