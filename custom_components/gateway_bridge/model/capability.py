"""Capabilities: what a device can do or report, in units common to all gateways."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum, auto
from typing import NamedTuple

from .errors import InvalidValueError, UnsupportedError
from .programs import HeatingSchedule, Irrigation
from .text import Phrase

type Color = tuple[int, int, int]
type Value = bool | float | str | Color | datetime | HeatingSchedule | Irrigation | None
"""A capability's value; None means unknown."""
type Values = Mapping[Key, Value]


class Kind(StrEnum):
    """The kind of a capability, which determines the type and unit of its value.

    The values are part of entities' unique ids, so they never change.
    """

    # Controls
    ON_OFF = auto()  # bool
    BRIGHTNESS = auto()  # %
    COLOR_TEMPERATURE = auto()  # K
    COLOR = auto()  # Color
    LIGHT_MODE = auto()  # LightMode
    SPEED = auto()  # % of a fan's top speed
    LEVEL = auto()  # %, where the gateway does not say of what
    POSITION = auto()  # %, 100 is open; a step of 100 means only open or closed
    MOTOR = auto()  # Motor
    LOCK = auto()  # bool, True is locked
    SECURITY = auto()  # Security
    RUN = auto()  # a macro or a scene, written as True
    THERMOSTAT_MODE = auto()  # ThermostatMode
    HVAC_MODE = auto()  # HvacMode
    FAN_MODE = auto()  # one of the options
    TARGET_TEMPERATURE = auto()  # °C; the channel is the ThermostatMode it is for
    TARGET_HUMIDITY = auto()  # %
    COOKING_MODE = auto()  # one of the options
    COOKING_TIME = auto()  # minutes left; 0 is no limit
    BREW = auto()  # written as True
    HEATING = auto()  # bool
    HEATING_SCHEDULE = auto()  # HeatingSchedule; the limits are its temperatures'
    IRRIGATION = auto()  # written as Irrigation; the limits are its volume's
    REMOTE_KEY = auto()  # written as True; the channel is the key's number
    STREAM = auto()  # a camera's URL, which may hold a password
    PRESS = auto()  # no value: see Pressed
    SCHEDULE = auto()  # no value: see SupportsTimers
    TIMER = auto()  # bool, whether it is enabled; the channel is the timer's id

    # Settings
    STARTUP = auto()  # on, off or stay
    MODE = auto()  # one of the options; the channel names the setting
    AUTO_OFF = auto()  # minutes after which a plug is switched off; 0 is never
    # The channel of the next three is a Setting, or else the label names them.
    NUMBER_SETTING = auto()  # a number in the capability's unit
    SWITCH_SETTING = auto()  # bool
    SELECT_SETTING = auto()  # one of the options
    THRESHOLD = auto()  # W, below which a plug that is on is in standby
    THRESHOLD_RESET = auto()  # written as True
    MOTOR_REVERSE = auto()  # bool, as are the remaining settings
    CHILD_LOCK = auto()
    WINDOW_DETECTION = auto()
    ECO = auto()
    HORIZONTAL_SWING = auto()
    VERTICAL_SWING = auto()
    ANTI_DIRECT_BLOW = auto()

    # Detections, all bool
    CONTACT = auto()  # True is open
    LEFT_OPEN = auto()
    MOTION = auto()
    OCCUPANCY = auto()
    LEAK = auto()
    SMOKE = auto()
    GAS = auto()
    TAMPER = auto()
    DETECTED = auto()
    CALIBRATING = auto()

    # Measurements
    TEMPERATURE = auto()  # °C
    HUMIDITY = auto()  # %
    BATTERY = auto()  # %
    SIGNAL = auto()  # dBm
    SIGNAL_QUALITY = auto()  # %
    LINK_QUALITY = auto()
    POWER = auto()  # W
    VOLTAGE = auto()  # V
    CURRENT = auto()  # A
    ENERGY = auto()  # kWh, a running total
    ENERGY_TODAY = auto()  # kWh since local midnight
    ON_FOR = auto()  # s, as are the next two
    ON_TODAY = auto()
    ON_TOTAL = auto()
    ILLUMINANCE = auto()  # lx
    CO2 = auto()  # ppm
    PM25 = auto()  # µg/m³
    VOC_INDEX = auto()
    SOIL_MOISTURE = auto()  # %
    PRESSURE = auto()  # hPa
    WIND_SPEED = auto()  # m/s
    WIND_DIRECTION = auto()  # °
    RAINFALL = auto()  # mm/h
    UV_INDEX = auto()
    CONDUCTIVITY = auto()  # mS/cm
    FILTER_LIFE = auto()  # % left
    COOKED_TIME = auto()  # s
    STATUS = auto()  # one of the options, as are the next five
    WATER_LEVEL = auto()
    BREW_STATUS = auto()
    LIGHT_LEVEL = auto()
    TEMPERATURE_COMFORT = auto()
    HUMIDITY_COMFORT = auto()

    # Any other value; the capability's label names it
    READING = auto()  # a number in the capability's unit, or text
    NUMBER = auto()
    TEXT = auto()
    UNKNOWN = auto()  # a number or text, of a capability that has no mapping
    INFO = auto()  # text about the device itself

    # Maintenance
    IDENTIFY = auto()  # written as True
    POLL = auto()  # written as True
    FILTER_RESET = auto()  # written as True

    # Capabilities of the gateway itself
    REACHABLE = auto()  # no value: whether the client's last refresh worked
    VERSION = auto()  # text
    API_ENABLED = auto()  # bool
    CPU = auto()  # %
    CPU_TEMPERATURE = auto()  # °C
    MEMORY = auto()  # %
    DISK = auto()  # %
    STARTED = auto()  # datetime
    VOLUME = auto()  # %
    MUTE = auto()  # bool
    RESTART = auto()  # written as True
    PAIRING = auto()  # bool
    SPEAKER = auto()  # True while it rings until stopped; see SupportsSounds
    ALARM = auto()  # no value: see SupportsAlarmEvents
    SCREEN_WAKE = auto()  # written as True
    SCREEN_BRIGHTNESS = auto()  # %
    SCREEN_AUTO_BRIGHTNESS = auto()  # bool
    SCREEN_AUTO_OFF = auto()  # bool
    SCREEN_TIMEOUT = auto()  # s
    REQUESTS = auto()  # a count
    DENIALS = auto()  # a count


class Category(StrEnum):
    """The type of a device, or of one of its channels."""

    SWITCH = auto()
    PLUG = auto()
    LIGHT = auto()
    FAN = auto()
    COVER = auto()
    CURTAIN = auto()
    GARAGE = auto()
    GATE = auto()
    VALVE = auto()
    LOCK = auto()
    ALARM = auto()
    SCENE = auto()
    CLIMATE = auto()
    CAMERA = auto()
    BUTTON = auto()
    SENSOR = auto()
    HUB = auto()


class Key(NamedTuple):
    """Identifies one capability of a device."""

    kind: Kind
    channel: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Capability:
    """Describes one value of a device: its access, limits and label."""

    writable: bool = False
    readable: bool = True
    minimum: float | None = None
    maximum: float | None = None
    step: float | None = None
    options: tuple[str, ...] = ()
    unit: str | None = None
    label: str | None = None
    """The channel's name on the gateway."""
    category: Category | None = None
    """The channel's category, if it differs from the device's."""
    enabled: bool = True
    """Whether its entity is enabled by default."""
    runs_on: str | None = None
    """For a timer, what switches the device when it is due."""

    def check(self, key: Key, value: Value) -> None:
        """Raise unless the value may be written."""
        if not self.writable:
            raise UnsupportedError(Phrase("{kind} is read-only", kind=key.kind))
        if self.options and isinstance(value, str) and value not in self.options:
            raise InvalidValueError(
                key.kind, Phrase("one of {choices}", choices=", ".join(self.options))
            )
        if isinstance(value, int | float):
            if self.minimum is not None and value < self.minimum:
                raise InvalidValueError(
                    key.kind, Phrase("at least {minimum}", minimum=f"{self.minimum:g}")
                )
            if self.maximum is not None and value > self.maximum:
                raise InvalidValueError(
                    key.kind, Phrase("at most {maximum}", maximum=f"{self.maximum:g}")
                )


READ_ONLY = Capability()
WRITABLE = Capability(writable=True)
WRITE_ONLY = Capability(writable=True, readable=False)
