"""The values of the capabilities that take one of a few words."""

from enum import StrEnum, auto


class Motor(StrEnum):
    """What a cover's motor is told, or was last known to do."""

    OPEN = auto()
    CLOSE = auto()
    STOP = auto()


class Gesture(StrEnum):
    """How a button was pressed."""

    SINGLE_PRESS = auto()
    DOUBLE_PRESS = auto()
    LONG_PRESS = auto()


class LightMode(StrEnum):
    """Which of a light's colour settings is in force."""

    COLOR_TEMPERATURE = auto()
    COLOR = auto()
    WHITE = auto()


class ThermostatMode(StrEnum):
    """Which of a thermostat's targets is in force."""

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
    """What an alarm system is doing."""

    DISARMED = auto()
    ARMED_HOME = auto()
    ARMED_AWAY = auto()
    ARMED_NIGHT = auto()
    TRIGGERED = auto()
