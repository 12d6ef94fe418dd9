"""Converts devices between the formats of API versions 1 and 2."""

from copy import deepcopy

PERMISSIONS = {"read": "0100", "write": "1000", "readWrite": "1100"}

# A v2 capability, and the name of the toggle that stands for it in v1.
FEATURES = {
    "child-lock": "child-lock",
    "window-detection": "open-window-detect",
    "eco": "eco",
    "horizontal-swing": "horizontal-swing",
    "vertical-swing": "vertical-swing",
    "anti-direct-blow": "anti-direct-blow",
}
FEATURE_TOGGLES = {toggle: feature for feature, toggle in FEATURES.items()}

# A category, and the v2 capability and key that replace its `detect`.
DETECTORS = {
    "contactSensor": ("contact", "contact"),
    "motionSensor": ("motion", "motion"),
    "smokeDetector": ("smoke", "smoke"),
    "waterLeakDetector": ("water-leak", "waterLeak"),
}


def _range(old, new):
    return [(f"{old}.min", f"{new}.min"), (f"{old}.max", f"{new}.max")]


_HISTORY = [
    ("resolution", "resolution.value"),
    ("timeZoneOffset", "timeZoneOffset.value"),
]

# Where each option is in v1's `configuration`, and where in v2's `settings`.
OPTIONS = {
    "percentage": [
        *_range("range", "percentageRange"),
        ("increment", "percentageRange.step"),
    ],
    "temperature": [
        *_range("range", "temperatureRange"),
        ("scale", "temperatureUnit.value"),
        *_range("calibration", "temperatureCalibration"),
        ("calibration.increment", "temperatureCalibration.step"),
        ("calibration.value", "temperatureCalibration.value"),
    ],
    "humidity": _range("range", "humidityRange"),
    "co2": _range("range", "co2Range"),
    "illumination": _range("range", "illuminationRange"),
    "thermostat-target-setpoint": [
        *_range("temperature", "temperatureRange"),
        ("temperature.increment", "temperatureRange.step"),
        ("temperature.scale", "temperatureUnit.value"),
        ("weeklySchedule", "weeklySchedule.value"),
    ],
    "inching": [
        ("enable", "inchingEnable.value"),
        ("inchingSwitch", "inchingSwitch.value"),
        ("delay", "inchingDelay.value"),
        ("min_delay", "inchingDelay.min"),
        ("max_delay", "inchingDelay.max"),
    ],
    **{
        kind: [
            (name, f"{name}.value")
            for name in (f"{kind}Interval", f"{kind}Sensitivity")
        ]
        for kind in ("detect", "motion")
    },
    "irrigation": _range("volumeRange", "volumeRange"),
    "thermostat": [("supportedModes", "supportedModes.values")],
    "mode": [("supportedValues", "supportedValues.values")],
    "press": [("actions", "actions.values")],
    "multi-press": [("actions", "actions.values")],
    "power-consumption": _HISTORY,
    "toggle-power-consumption": _HISTORY,
    "camera-stream": [
        (key, f"streamSetting.value.{key}")
        for key in ("streamUrl", "username", "password")
    ],
}

# What the vendor's converter adds to the settings that it marks as changeable.
WRITABLE = {
    "inchingEnable": {"type": "boolean"},
    "inchingSwitch": {"values": ["on", "off"]},
    "inchingDelay": {"unit": "ms"},
    "temperatureCalibration": {},
    "weeklySchedule": {},
    "detectInterval": {},
    "detectSensitivity": {},
    "motionInterval": {},
    "motionSensitivity": {},
}


def merge(target, fragment):
    """Merge a fragment deeply into the target, and return the target."""
    for key, value in fragment.items():
        if isinstance(value, dict) and isinstance(target.get(key), dict):
            merge(target[key], value)
        else:
            target[key] = deepcopy(value)
    return target


def _move(options, paths):
    moved = {}
    for source, target in paths:
        value = options
        for key in source.split("."):
            # `supportedValues` can be a bare list, without the `values` key around it.
            value = value.get(key) if isinstance(value, dict) else value
        if value is not None:
            for key in reversed(target.split(".")):
                value = {key: value}
            merge(moved, value)
    return moved


def _typed(name, setting):
    value = setting.get("value")
    if "values" in setting or isinstance(value, str):
        kind = "enum"
    else:
        kind = "object" if isinstance(value, dict) else "numeric"
    permission = "11" if name in WRITABLE else "01"
    return {"type": kind, "permission": permission, **setting, **WRITABLE.get(name, {})}


def configuration(entry):
    """Return a capability's options in their v1 form, whichever form it has."""
    paths = [(new, old) for old, new in OPTIONS.get(entry["capability"], [])]
    return entry.get("configuration") or _move(entry.get("settings"), paths)


def controllable(entry):
    """Tell whether a capability takes commands."""
    return PERMISSIONS.get(entry["permission"], entry["permission"])[0] == "1"


def _capabilities_v2(entries):
    for entry in entries:
        kind = entry["capability"]
        entry["permission"] = PERMISSIONS.get(entry["permission"], entry["permission"])
        if moved := _move(entry.pop("configuration", None), OPTIONS.get(kind, [])):
            entry["settings"] = {
                key: _typed(key, value) for key, value in moved.items()
            }
        if kind == "camera-stream":
            entry["permission"] = "0010"
        if kind == "toggle" and entry.get("name") in FEATURE_TOGGLES:
            entry["capability"] = FEATURE_TOGGLES[entry.pop("name")]
        if components := entry.pop("components", None):
            for part in components:
                yield {**entry, "capability": "toggle-startup", "name": part["name"]}
        else:
            yield entry


def _capabilities_v1(entries):
    components = []
    for entry in entries:
        kind = entry["capability"]
        if (flags := entry["permission"]) not in PERMISSIONS:
            known = {"10": "write", "11": "readWrite"}
            entry["permission"] = known.get(flags[:2], "read")
        if options := configuration(entry):
            entry["configuration"] = options
        entry.pop("settings", None)
        if kind in FEATURES:
            entry.update(capability="toggle", name=FEATURES[kind])
        elif kind in dict(DETECTORS.values()):
            entry["capability"] = "detect"
            for name in options.keys() & {"motionInterval", "motionSensitivity"}:
                options[name.replace("motion", "detect")] = options.pop(name)
        if kind == "toggle-startup":
            components.append({"capability": "toggle", "name": entry["name"]})
        else:
            yield entry
    if components:
        yield {
            "capability": "startup",
            "permission": "readWrite",
            "components": components,
        }


def state_in(state, version):
    """Return a state, or a fragment of one, in the form of a version."""
    if not isinstance(state := deepcopy(state), dict):
        return state
    if version == 1:
        for kind, toggle in FEATURES.items():
            if value := state.pop(kind, None):
                merge(state, {"toggle": {toggle: {"toggleState": value["powerState"]}}})
        for kind, key in DETECTORS.values():
            if value := state.pop(kind, None):
                state["detect"] = {"detected": value[key]}
        if channels := state.pop("toggle-startup", None):
            merge(state, {"toggle": channels})
    elif toggles := state.pop("toggle", None):
        for name, value in toggles.items():
            if name in FEATURE_TOGGLES:
                state[FEATURE_TOGGLES[name]] = {"powerState": value["toggleState"]}
                continue
            if value and "startup" in value:
                startup = {name: {"startup": value.pop("startup")}}
                merge(state, {"toggle-startup": startup})
            if value != {}:
                merge(state, {"toggle": {name: value}})
    return state


def device_in(device, version):
    """Return a copy of a device in the form of a version."""
    device = deepcopy(device)
    convert = _capabilities_v1 if version == 1 else _capabilities_v2
    if device.get("capabilities"):
        device["capabilities"] = list(convert(device["capabilities"]))
    if "state" in device:
        device["state"] = state_in(device["state"], version)
    return device


def replace_detect(device):
    """Give a sensor the v2 capability of its category in place of `detect`."""
    if detector := DETECTORS.get(device.get("display_category")):
        kind, key = detector
        for entry in device["capabilities"]:
            if entry["capability"] == "detect":
                entry["capability"] = kind
        if value := (device.get("state") or {}).pop("detect", None):
            device["state"][kind] = {key: value["detected"]}
