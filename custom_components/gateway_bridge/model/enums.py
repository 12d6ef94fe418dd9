"""The values of the capabilities that have a fixed set of options."""

from enum import StrEnum, auto


class Motor(StrEnum):
    """A command for a cover's motor, or its last known movement."""

    OPEN = auto()
    CLOSE = auto()
    STOP = auto()


class Gesture(StrEnum):
    """How a button was pressed."""

    SINGLE_PRESS = auto()
    DOUBLE_PRESS = auto()
    LONG_PRESS = auto()


class LightMode(StrEnum):
    """Which of a light's colour settings is active."""

    COLOR_TEMPERATURE = auto()
    COLOR = auto()
    WHITE = auto()


class ThermostatMode(StrEnum):
    """Which of a thermostat's targets is active."""

    MANUAL = auto()
    AUTO = auto()
    ECO = auto()


class HvacMode(StrEnum):
    """What an air conditioner does while it is on."""

    COOL = auto()
    HEAT = auto()
    AUTO = auto()
    FAN_ONLY = auto()
    DRY = auto()


class Security(StrEnum):
    """The state of an alarm system."""

    DISARMED = auto()
    ARMED_HOME = auto()
    ARMED_AWAY = auto()
    ARMED_NIGHT = auto()
    TRIGGERED = auto()


class Setting(StrEnum):
    """The channel of a device setting whose meaning is known."""

    TEMPERATURE_OFFSET = auto()
    HUMIDITY_OFFSET = auto()
    TEMPERATURE_UNIT = auto()
    INCHING = auto()
    INCHING_STATE = auto()
    INCHING_DELAY = auto()
    DETECTION_INTERVAL = auto()
    DETECTION_SENSITIVITY = auto()
