"""Request validation and the reply envelope."""

import re

from aiohttp import web
import voluptuous as vol

from .forms import FEATURES, PERMISSIONS, configuration, controllable

ERRORS = {
    400: "invalid parameters",
    401: "invalid access_token",
    406: "not authorized",
    500: "server exception",
    110000: "device does not exist",
    110001: "gateway is discovering zigbee devices",
    110005: "device offline",
    110006: "failed to update device status",
    110009: "camera ip access failed",
    110011: "camera stream address error",
    110013: "device already exists",
}
SOUNDS = [f"{kind}{n}" for kind in ("alert", "doorbell", "alarm") for n in range(1, 6)]
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
BEEPS = [
    "bootComplete",
    "networkConnected",
    "networkDisconnected",
    "systemShutdown",
    "deviceDiscovered",
    "systemArmed",
    "systemDisarmed",
    "factoryReset",
]


class RefusedError(Exception):
    """A request that gets an error code, with HTTP status 200."""

    def __init__(self, code, message=None):
        """Use the code's default message unless another is given."""
        super().__init__(message or ERRORS.get(code, f"error {code}"))
        self.code = code


def envelope(data=None, error=0, message="success"):
    """Wrap an answer as the gateway does."""
    data = {} if data is None else data
    return web.json_response({"error": error, "data": data, "message": message})


def check(schema, value):
    """Validate a value. Keys are required unless marked; extra keys are refused."""
    return vol.Schema(schema, required=True)(value)


async def body(request, schema):
    """Return a request's validated JSON body."""
    if request.content_type != "application/json":
        raise vol.Invalid("the content type must be application/json")
    try:
        value = await request.json()
    except ValueError as err:
        raise vol.Invalid("the body is not JSON") from err
    return check(schema, value)


def number(low=-1e12, high=1e12, types=(int, float)):
    """Accept a number within limits, but no boolean."""

    def validate(value):
        if type(value) not in types or not low <= value <= high:
            raise vol.Invalid(f"expected {types[-1].__name__} from {low} to {high}")
        return value

    return validate


def integer(low, high):
    """Accept a whole number within limits."""
    return number(low, high, (int,))


TEXT = vol.All(str, vol.Length(min=1))
WEB_URL = vol.All(str, vol.Match(r"https?://[^\s/]+\S*$"))
PERCENT = integer(0, 100)
_SWITCH = vol.In(["on", "off", "toggle"])
_STARTUP = {"startup": vol.In(["on", "off", "stay"])}
_PRESS = {"press": vol.In(["singlePress", "doublePress", "longPress"])}

CONTROLS = {
    **{kind: {"powerState": _SWITCH} for kind in ("power", *FEATURES)},
    "toggle": {"toggleState": _SWITCH},
    "brightness": {"brightness": PERCENT},
    "color-temperature": {"colorTemperature": PERCENT},
    "color-rgb": dict.fromkeys(("red", "green", "blue"), integer(0, 255)),
    "percentage": {"percentage": PERCENT},
    "motor-control": {"motorControl": vol.In(["open", "close", "stop", "lock"])},
    "motor-reverse": {"motorReverse": bool},
    "startup": _STARTUP,
    "toggle-startup": _STARTUP,
    "thermostat": {"thermostatMode": vol.In(["MANUAL", "AUTO", "ECO"])},
    "thermostat-target-setpoint": {"targetSetpoint": number()},
    "mode": {"modeValue": TEXT},
}
READINGS = {
    "detect-hold": {"detectHold": vol.In(["on", "off"])},
    "identify": {"identify": True},
    "motor-clb": {"motorClb": vol.In(["normal", "calibration"])},
    "detect": {"detected": bool},
    "contact": {"contact": bool},
    "motion": {"motion": bool},
    "smoke": {"smoke": bool},
    "water-leak": {"waterLeak": bool},
    "tamper-alert": {"tamper": vol.In(["detected", "clear"])},
    "temperature": {"temperature": number()},
    "humidity": {"humidity": PERCENT},
    "battery": {"battery": integer(-1, 100)},
    "rssi": {"rssi": integer(-200, 0)},
    "press": _PRESS,
    "multi-press": _PRESS,
    "illumination-level": {"level": vol.In(["brighter", "darker"])},
    "electric-power": {"electric-power": number()},
    "electric-current": {"electric-current": number()},
    "voltage": {"voltage": number()},
}
_RECOVERY = {"adaptiveRecoveryStatus": vol.In(["HEATING", "INACTIVE"])}
_V2_ONLY = {*FEATURES, "contact", "motion", "smoke", "water-leak", "toggle-startup"}


def _irrigation(most):
    repeats = {"count": integer(1, 100), "intervalDuration": integer(0, 86400)}
    return vol.Any(
        {"type": "time", "action": {"perDuration": integer(1, 86399), **repeats}},
        {"type": "volume", "action": {"perConsumedVolume": number(1, most), **repeats}},
        required=True,
    )


def check_setting(setting, value):
    """Refuse a value that a setting in the v2 form does not take."""
    if setting is None or setting["permission"][0] != "1":
        raise vol.Invalid("the setting cannot be changed")
    match setting["type"]:
        case "numeric":
            number(setting.get("min", -1e12), setting.get("max", 1e12))(value)
        case "enum":
            vol.In(setting["values"])(value)
        case "boolean":
            check(bool, value)
        case _ if "maxEntryPerDay" in setting["value"]:
            period = {
                "startTimeInMinutes": integer(0, 1439),
                "upperSetpoint": number(4, 35),
                "lowerSetpoint": number(4, 35),
            }
            most = setting["value"]["maxEntryPerDay"]
            day = vol.All([vol.Schema(period, required=True)], vol.Length(max=most))
            check({"maxEntryPerDay": most, **dict.fromkeys(DAYS, day)}, value)


def _shape(entry):
    """Return the schema of one capability's state, narrowed by its options."""
    kind = entry["capability"]
    options = configuration(entry)
    if entry.get("name") == "adaptive-recovery-status":
        return _RECOVERY
    if kind == "press" and controllable(entry) and "actions" in options:
        return {"press": vol.In(options["actions"])}
    if kind == "irrigation":
        return _irrigation(options.get("volumeRange", {}).get("max", 6500))
    if kind == "mode" and "supportedValues" in options:
        return {"modeValue": vol.In(options["supportedValues"])}
    if kind == "thermostat" and "supportedModes" in options:
        return {"thermostatMode": vol.In(options["supportedModes"])}
    if kind == "thermostat-target-setpoint" and "temperature" in options:
        limits = options["temperature"]
        return {"targetSetpoint": number(limits["min"], limits["max"])}
    return CONTROLS.get(kind) or READINGS.get(kind, dict)


def check_state(entries, state, *, command):
    """Refuse a state that the capabilities do not allow."""
    schema = {}
    for entry in entries:
        if command and not controllable(entry):
            continue
        kind = entry["capability"]
        shape = _shape(entry)
        if parts := entry.get("components"):
            schema.setdefault("toggle", {})
            for part in parts:
                either = {**CONTROLS["toggle"], **_STARTUP}
                schema["toggle"][part["name"]] = vol.All(dict, vol.Length(1), either)
        elif "name" in entry:
            channels = schema.setdefault(kind, {})
            channels.setdefault(entry["name"], vol.Schema(shape, required=True))
        else:
            schema[kind] = vol.Schema(shape, required=True)
    vol.Schema(schema)(state)


def capabilities(version):
    """Return the schema of a list of capabilities in one version's form."""
    entry = {vol.Optional("name"): TEXT}
    if version == 1:
        entry |= {
            "capability": vol.All(TEXT, vol.NotIn(_V2_ONLY)),
            "permission": vol.In(PERMISSIONS),
            vol.Optional("configuration"): dict,
            vol.Optional("components"): [{"capability": TEXT, "name": TEXT}],
        }
    else:
        setting = {
            "type": vol.In(["numeric", "enum", "boolean", "object"]),
            "permission": vol.In(["01", "10", "11"]),
        }
        setting = vol.Schema(setting, required=True, extra=vol.ALLOW_EXTRA)
        entry |= {
            "capability": TEXT,
            "permission": vol.All(str, vol.Match(re.compile(r"[01]{4}$"))),
            vol.Optional("settings"): {vol.Optional(str): setting},
        }
    return vol.All([vol.Schema(entry, required=True)], vol.Length(min=1))
