"""The table that maps the iHost's capabilities to the model's kinds."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from types import EllipsisType

from ....model import (
    Category,
    Gesture,
    HvacMode,
    Kind,
    LightMode,
    Motor,
    ThermostatMode,
)
from .codecs import (
    Codec,
    ColorTempPercent,
    EnumCodec,
    FanLevel,
    InvertedPercent,
    NumberCodec,
    Rgb,
    TextCodec,
)


@dataclass(frozen=True, slots=True)
class Trait:
    """One capability of the API. Its value is at `state[capability][name][field]`."""

    kind: Kind
    capability: str
    fields: tuple[str, ...]
    """The fields to read; the first is also written. Empty for the whole object."""
    codec: Codec
    _: KW_ONLY
    name: str | EllipsisType | None = None
    """The entry's `name`: a fixed one, or `...` if it names the channel."""
    channel: str = ""
    categories: tuple[str, ...] = ()
    """If given, the display categories to which this trait is limited."""
    versions: tuple[int, ...] = (1, 2)
    """The API versions in which the trait is written. It is read in every version."""
    defaults: tuple[str, ...] = ()
    """The options for an entry that lists none, if the codec does not define them."""


CATEGORIES: Mapping[str, Category] = {
    "plug": Category.PLUG,
    "switch": Category.SWITCH,
    "light": Category.LIGHT,
    "lightStrip": Category.LIGHT,
    "curtain": Category.CURTAIN,
    "fan": Category.FAN,
    "fanLight": Category.FAN,
    "thermostat": Category.CLIMATE,
    "airConditioner": Category.CLIMATE,
    "button": Category.BUTTON,
    "camera": Category.CAMERA,
}

_BOOL = EnumCodec({True: True, False: False})
_ON_OFF = EnumCodec({"on": True, "off": False})
_PERCENT = NumberCodec(0, 100)
_DECIMAL = NumberCodec(whole=False)
_HUNDREDTHS = NumberCodec(scale=100)
_STARTUP = EnumCodec({word: word for word in ("on", "off", "stay")})
_PRESS = EnumCodec(
    {
        "singlePress": Gesture.SINGLE_PRESS,
        "doublePress": Gesture.DOUBLE_PRESS,
        "longPress": Gesture.LONG_PRESS,
    }
)
_MOTOR = EnumCodec(
    {"open": Motor.OPEN, "close": Motor.CLOSE, "stop": Motor.STOP, "lock": Motor.STOP}
)
_LIGHT_MODE = EnumCodec(
    {
        "colorTemperature": LightMode.COLOR_TEMPERATURE,
        "color": LightMode.COLOR,
        "whiteLight": LightMode.WHITE,
    }
)
_HVAC_MODE = EnumCodec({mode.value.removesuffix("_only"): mode for mode in HvacMode})
_THERMOSTAT_MODE = EnumCodec({mode.upper(): mode for mode in ThermostatMode})

# Version 1 has these as named toggles, version 2 as capabilities of their own.
_FEATURES = (
    (Kind.CHILD_LOCK, "child-lock", "child-lock"),
    (Kind.WINDOW_DETECTION, "open-window-detect", "window-detection"),
    (Kind.ECO, "eco", "eco"),
    (Kind.HORIZONTAL_SWING, "horizontal-swing", "horizontal-swing"),
    (Kind.VERTICAL_SWING, "vertical-swing", "vertical-swing"),
    (Kind.ANTI_DIRECT_BLOW, "anti-direct-blow", "anti-direct-blow"),
)
# Version 1 has only `detect`, which takes its meaning from the display category.
DETECTORS = (
    (Kind.CONTACT, "contactSensor", "contact", "contact"),
    (Kind.MOTION, "motionSensor", "motion", "motion"),
    (Kind.OCCUPANCY, "motionSensor", "motion", "motion"),
    (Kind.LEAK, "waterLeakDetector", "water-leak", "waterLeak"),
    (Kind.SMOKE, "smokeDetector", "smoke", "smoke"),
)
# The vendor's code names these capabilities, but no source shows their fields or units.
# The field names follow the pattern of the others. Only the first table is written.
_AIR_AND_LIGHT = (
    (Kind.ILLUMINANCE, "illumination", "illumination"),
    (Kind.CO2, "co2", "co2"),
    (Kind.PM25, "pm25", "pm25"),
    (Kind.PRESSURE, "barometric-pressure", "barometricPressure"),
)
_UNCONFIRMED = (
    (Kind.VOC_INDEX, "voc-index", "vocIndex"),
    (Kind.SOIL_MOISTURE, "moisture", "moisture"),
    (Kind.WIND_SPEED, "wind-speed", "windSpeed"),
    (Kind.WIND_DIRECTION, "wind-direction", "windDirection"),
    (Kind.RAINFALL, "rainfall", "rainfall"),
    (Kind.UV_INDEX, "ultraviolet-index", "ultravioletIndex"),
    (Kind.CONDUCTIVITY, "electrical-conductivity", "electricalConductivity"),
)
_MODE = ("modeValue",)
_ANGLES = ("30", "60", "90", "120", "180", "360")


def _lower(*words: str) -> EnumCodec:
    return EnumCodec({word: word.lower() for word in words})


# The first row that fits is used, when reading and when writing.
# fmt: off
TRAITS = (
    Trait(Kind.ON_OFF, "power", ("powerState",), _ON_OFF),
    *(Trait(kind, "toggle", ("toggleState",), _ON_OFF, name=name, versions=(1,)) for kind, name, _ in _FEATURES),
    *(Trait(kind, name, ("powerState",), _ON_OFF, versions=(2,)) for kind, _, name in _FEATURES),
    Trait(Kind.ON_OFF, "toggle", ("toggleState",), _ON_OFF, name=...),
    Trait(Kind.STARTUP, "startup", ("startup",), _STARTUP),
    Trait(Kind.STARTUP, "toggle-startup", ("startup",), _STARTUP, name=..., versions=(2,)),

    Trait(Kind.BRIGHTNESS, "brightness", ("brightness",), _PERCENT),
    Trait(Kind.COLOR_TEMPERATURE, "color-temperature", ("colorTemperature",), ColorTempPercent(0, 100)),
    Trait(Kind.COLOR, "color-rgb", (), Rgb()),
    Trait(Kind.LIGHT_MODE, "mode", _MODE, _LIGHT_MODE, name="lightMode", versions=()),

    Trait(Kind.POSITION, "percentage", ("percentage",), InvertedPercent(0, 100), categories=("curtain",)),
    Trait(Kind.MOTOR, "motor-control", ("motorControl",), _MOTOR),
    Trait(Kind.MOTOR_REVERSE, "motor-reverse", ("motorReverse",), _BOOL),
    Trait(Kind.CALIBRATING, "motor-clb", ("motorClb",), EnumCodec({"calibration": True, "normal": False})),

    Trait(Kind.SPEED, "mode", _MODE, FanLevel(), name="fanLevel", categories=("fanLight",), channel="2", versions=(), defaults=FanLevel.LEVELS),
    Trait(Kind.SPEED, "mode", _MODE, FanLevel(), name="fanLevel", categories=("fanLight",), channel="2"),
    Trait(Kind.SPEED, "mode", _MODE, FanLevel(), name="fanLevel", categories=("fan",), versions=(2,), defaults=FanLevel.LEVELS),
    Trait(Kind.LEVEL, "percentage", ("percentage",), _PERCENT),
    Trait(Kind.SPEED, "percentage", ("percentage",), _PERCENT, versions=(1,)),

    Trait(Kind.THERMOSTAT_MODE, "thermostat", ("thermostatMode",), _THERMOSTAT_MODE, name="thermostat-mode"),
    Trait(Kind.HEATING, "thermostat", ("adaptiveRecoveryStatus",), EnumCodec({"HEATING": True, "INACTIVE": False}), name="adaptive-recovery-status"),
    *(Trait(Kind.TARGET_TEMPERATURE, "thermostat-target-setpoint", ("targetSetpoint",), _DECIMAL, name=f"{mode}-mode", channel=mode) for mode in ThermostatMode),
    Trait(Kind.HVAC_MODE, "mode", _MODE, _HVAC_MODE, name="airConditionerMode", versions=(2,)),
    Trait(Kind.FAN_MODE, "mode", _MODE, TextCodec(), name="fanLevel", categories=("airConditioner",), versions=(2,), defaults=(*FanLevel.LEVELS, "auto")),
    Trait(Kind.MODE, "mode", _MODE, TextCodec(), name="fanMode", channel="fanMode", defaults=("normal", "sleep", "child")),
    Trait(Kind.MODE, "mode", _MODE, TextCodec(), name="thermostatMode", channel="thermostatMode", defaults=("auto", "manual")),
    *(Trait(Kind.MODE, "mode", _MODE, TextCodec(), name=name, channel=name, defaults=_ANGLES) for name in ("horizontalAngle", "verticalAngle")),
    Trait(Kind.MODE, "mode", _MODE, TextCodec(), name=...),

    *(Trait(kind, name, (field,), _BOOL, versions=(2,)) for kind, _, name, field in DETECTORS),
    *(Trait(kind, "detect", ("detected",), _BOOL, categories=(category,)) for kind, category, _, _ in DETECTORS),
    Trait(Kind.TAMPER, "tamper-alert", ("tamper",), EnumCodec({"detected": True, "clear": False}), versions=(2,)),
    *(Trait(kind, "detect", ("detected",), _BOOL) for kind in (Kind.DETECTED, Kind.TAMPER, Kind.GAS)),
    Trait(Kind.LEFT_OPEN, "detect-hold", ("detectHold",), _ON_OFF, versions=()),
    Trait(Kind.PRESS, "press", ("press",), _PRESS),
    Trait(Kind.PRESS, "multi-press", ("press",), _PRESS, name=...),

    Trait(Kind.TEMPERATURE, "temperature", ("temperature",), _DECIMAL),
    Trait(Kind.HUMIDITY, "humidity", ("humidity",), _PERCENT),
    Trait(Kind.BATTERY, "battery", ("battery",), _PERCENT),
    Trait(Kind.SIGNAL, "rssi", ("rssi",), NumberCodec()),
    Trait(Kind.LINK_QUALITY, "lqi", ("lqi",), NumberCodec(), versions=(2,)),
    Trait(Kind.LIGHT_LEVEL, "illumination-level", ("level",), _lower("brighter", "darker")),
    Trait(Kind.TEMPERATURE_COMFORT, "thermostat-mode-detect", ("mode",), _lower("COMFORT", "COLD", "HOT"), name="temperature"),
    Trait(Kind.HUMIDITY_COMFORT, "thermostat-mode-detect", ("mode",), _lower("COMFORT", "DRY", "WET"), name="humidity"),
    Trait(Kind.POWER, "electric-power", ("electric-power", "electricPower"), _HUNDREDTHS),
    Trait(Kind.VOLTAGE, "voltage", ("voltage",), _HUNDREDTHS),
    Trait(Kind.CURRENT, "electric-current", ("electric-current", "electricCurrent"), _HUNDREDTHS),
    # The vendor's add-on always sends 0 for electricPower, beside a true activePower.
    Trait(Kind.POWER, "toggle-electric-power", ("activePower", "electricPower"), _HUNDREDTHS, name=...),
    Trait(Kind.VOLTAGE, "toggle-voltage", ("voltage",), _HUNDREDTHS, name=...),
    Trait(Kind.CURRENT, "toggle-electric-current", ("electricCurrent",), _HUNDREDTHS, name=...),
    *(Trait(kind, name, (field, name), _DECIMAL) for kind, name, field in _AIR_AND_LIGHT),
    *(Trait(kind, name, (field, name), _DECIMAL, versions=()) for kind, name, field in _UNCONFIRMED),
    Trait(Kind.GAS, "gas", ("gas",), _BOOL, versions=()),
)
# fmt: on

CHANNEL_STARTUP = Trait(Kind.STARTUP, "toggle", ("startup",), _STARTUP, name=...)
"""Version 1 lists these under `startup.components`, and keeps them in the toggle."""
