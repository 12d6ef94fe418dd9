"""The default devices: every category and capability, and some irregular rows."""

from .builder import cap, device

CAMERA_URL = "rtsp://viewer:camera-secret@127.0.0.1:8554/porch"
PRESSES = ["singlePress", "doublePress", "longPress"]
SPEEDS = ["low", "medium", "high"]
TRV_LIMITS = {"min": 4, "max": 35, "increment": 0.5, "scale": "c"}
AIRCON_LIMITS = {"min": 16, "max": 30, "increment": 1, "scale": "c"}


def _mode(name, value, values):
    return cap("mode", value, name=name, supportedValues=values)


def _setpoint(name, value, limits=TRV_LIMITS, **extra):
    kind = "thermostat-target-setpoint"
    return cap(kind, value, name=name, temperature=limits, **extra)


def _channel_meter(name, power):
    return (
        cap("toggle", "on", name=name),
        cap("toggle-voltage", {"voltage": 22980}, name=name),
        cap("toggle-electric-current", {"electricCurrent": 52}, name=name),
        cap("toggle-electric-power", power, name=name),
        cap("toggle-power-consumption", name=name, resolution=3600, timeZoneOffset=0),
    )


def _switches():
    active = {"activePower": 11500, "reactivePower": 300, "apparentPower": 11950}
    return [
        device(
            "plug-1",
            "plug",
            cap("power", "on"),
            cap("startup", "stay"),
            cap("rssi", -58),
            name="Coffee maker",
        ),
        device(
            "plug-2",
            "plug",
            cap("power", "off"),
            cap("electric-power", 123456),
            cap("voltage", 23012),
            cap("electric-current", 537),
            cap(
                "power-consumption",
                {"rlSummarize": False},
                resolution=3600,
                timeZoneOffset=0,
            ),
            name="Washing machine",
        ),
        device(
            "switch-1",
            "switch",
            cap("power", "on"),
            cap("toggle", "on", name="1"),
            cap("toggle", "off", name="2"),
            cap("toggle", "off", name="3"),
            cap("toggle-startup", "on", name="1"),
            cap("toggle-startup", "off", name="2"),
            cap("toggle-startup", "stay", name="3"),
            name="Hall switch",
            tags={"toggle": {"1": "Ceiling", "2": "Stairs"}},
        ),
        device(
            "meter-1",
            "switch",
            *_channel_meter("1", {**active, "electricPower": 0}),
            *_channel_meter("2", {"electricPower": 4250}),
            name="Garage meter",
        ),
        device(
            "relay-1",
            "switch",
            cap("power", "off"),
            cap("temperature", 27.5),
            cap("humidity", 71),
            _mode("thermostatMode", "manual", ["auto", "manual"]),
            cap("thermostat-mode-detect", {"mode": "HOT"}, name="temperature"),
            cap("thermostat-mode-detect", {"mode": "WET"}, name="humidity"),
            name="Greenhouse relay",
        ),
    ]


def _lights_and_curtains():
    return [
        device(
            "light-1",
            "light",
            cap("power", "on"),
            cap("brightness", 80),
            cap("color-temperature", {"colorTemperature": 50, "updated_at": 2000}),
            cap("color-rgb", {"red": 255, "green": 96, "blue": 0, "updated_at": 1000}),
            name="Desk lamp",
        ),
        device(
            "light-2",
            "light",
            cap("power", "off"),
            cap("brightness", 40),
            name="Bedside lamp",
        ),
        device(
            "strip-1",
            "lightStrip",
            cap("power", "on"),
            cap("brightness", 100),
            cap("color-temperature", 0),
            cap("color-rgb", {"red": 0, "green": 64, "blue": 255}),
            _mode("lightMode", "color", ["colorTemperature", "color", "whiteLight"]),
            name="Shelf strip",
        ),
        device(
            "curtain-1",
            "curtain",
            cap("percentage", 30, range={"min": 0, "max": 100}, increment=1),
            cap("motor-control", "stop"),
            cap("motor-reverse", False),
            cap("motor-clb", {"motorClb": "normal"}),
            name="Bedroom curtain",
        ),
        device(
            "curtain-2",
            "curtain",
            cap("percentage", 255),
            cap("motor-control", "open"),
            cap("motor-clb", {"motorClb": "calibration"}),
            name="Study blind",
        ),
    ]


def _climate():
    return [
        device(
            "thermostat-1",
            "thermostat",
            cap("power", "on"),
            cap("temperature", 19.5),
            cap(
                "thermostat",
                "MANUAL",
                name="thermostat-mode",
                supportedModes=["MANUAL", "AUTO", "ECO"],
            ),
            cap(
                "thermostat",
                {"adaptiveRecoveryStatus": "HEATING"},
                name="adaptive-recovery-status",
                permission="read",
            ),
            _setpoint("manual-mode", 21.5),
            _setpoint("eco-mode", 7),
            _setpoint("auto-mode", 18, permission="read"),
            cap("child-lock", "off"),
            cap("window-detection", "on"),
            cap("battery", 64),
            name="Radiator",
        ),
        device(
            "aircon-1",
            "airConditioner",
            cap("power", "on"),
            cap("temperature", 26),
            _mode("airConditionerMode", "cool", ["cool", "heat", "auto", "fan", "dry"]),
            _mode("fanLevel", "auto", [*SPEEDS, "auto"]),
            _setpoint("manual-mode", 23, AIRCON_LIMITS),
            cap("eco", "off"),
            cap("horizontal-swing", "on"),
            cap("vertical-swing", "off"),
            cap("anti-direct-blow", "off"),
            name="Air conditioner",
        ),
        device(
            "fan-1",
            "fan",
            cap("power", "on"),
            _mode("fanLevel", "medium", SPEEDS),
            _mode("fanMode", "normal", ["normal", "sleep", "child"]),
            _mode("horizontalAngle", "60", ["30", "60", "90", "120", "180", "360"]),
            name="Tower fan",
        ),
        device(
            "fan-light-1",
            "fanLight",
            cap("toggle", "on", name="1"),
            cap("toggle", "off", name="2"),
            cap("mode", "low", name="fanLevel"),
            name="Ceiling fan",
        ),
    ]


def _sensors():
    rows = {
        ("door-1", "contactSensor", "Front door"): [
            cap("contact", False),
            cap("tamper-alert", {"tamper": "clear"}),
            cap("battery", 90),
            cap("lqi", 180),
        ],
        ("door-2", "contactSensor", "Back door"): [
            cap("detect", {"detected": True}),
            cap("battery", -1),
        ],
        ("motion-1", "motionSensor", "Landing motion"): [
            cap("motion", True),
            cap("illumination-level", {"level": "darker"}),
        ],
        ("leak-1", "waterLeakDetector", "Sink leak"): [
            cap("water-leak", {"waterLeak": False}),
            cap("battery", 0),
        ],
        ("smoke-1", "smokeDetector", "Attic smoke"): [cap("smoke", False)],
        ("temperature-1", "temperatureSensor", "Freezer"): [cap("temperature", -18.5)],
        ("humidity-1", "humiditySensor", "Cellar"): [
            cap("humidity", 68, range={"min": 0, "max": 100})
        ],
        ("button-1", "button", "Bell button"): [
            cap("press", "singlePress", actions=PRESSES),
            cap("battery", 100),
        ],
        ("button-2", "button", "Scene remote"): [
            cap("multi-press", {"press": "longPress"}, name="1"),
            cap("multi-press", name="2"),
        ],
        ("air-1", "sensor", "Air monitor"): [
            cap("co2", 640, range={"min": 400, "max": 5000}),
            cap("pm25", 12),
            cap("voc-index", {"vocIndex": 105}),
            cap("gas", False),
            cap("detect", {"detected": False}),
        ],
        ("weather-1", "sensor", "Weather station"): [
            cap("illumination", 5400, range={"min": 0, "max": 100000}),
            cap("barometric-pressure", {"barometricPressure": 1013}),
            cap("wind-speed", {"windSpeed": 3.4}),
            cap("wind-direction", 225),
            cap("rainfall", 0.6),
            cap("ultraviolet-index", {"ultravioletIndex": 4}),
            cap("moisture", 37),
            cap("electrical-conductivity", {"electricalConductivity": 1.2}),
        ],
    }
    return [
        *(device(*row[:2], *caps, name=row[2]) for row, caps in rows.items()),
        device(
            "climate-1",
            "temperatureAndHumiditySensor",
            cap(
                "temperature",
                {"temperature": 21.5, "updated_at": 1767225600000},
                range={"min": -20, "max": 60},
                scale="f",
                calibration={"min": -7, "max": 7, "increment": 0.1, "value": 0},
            ),
            cap("humidity", 45),
            cap("battery", 77),
            name="Living room",
            tags={"temperature_unit": "f"},
        ),
        device(
            "camera-1",
            "camera",
            cap("camera-stream", streamUrl=CAMERA_URL),
            name="Porch camera",
            protocol="rtsp",
        ),
        device(
            "camera-2",
            "camera",
            cap(
                "camera-stream",
                {"configuration": {"streamUrl": "http://127.0.0.1:8555/shed"}},
            ),
            name="Shed camera",
            protocol="esp32-cam",
        ),
    ]


def _oddities():
    power = cap("power", "on")
    bare_list = {
        "capability": "mode",
        "name": "fanMode",
        "permission": "1100",
        "settings": {"supportedValues": ["normal", "sleep"]},
    }
    ignored = ("ota", "system", "identify", "inching", "fault", "not-invented-yet")
    return [
        device("odd-offline", "plug", power, online=False),
        device("odd-nameless", "plug", power, name="", model="S26R2ZB"),
        device("odd-nulls", "plug", power, state=None, tags=None, protocol=None),
        device("odd-missing", "plug", power, without=("state", "tags", "protocol")),
        device(
            "odd-partial",
            "temperatureAndHumiditySensor",
            cap("temperature"),
            cap("humidity"),
            cap("battery", 50),
            state={"temperature": None, "battery": {"battery": 50}},
        ),
        device(
            "odd-extras",
            "gadget",
            power,
            (bare_list, {"mode": {"fanMode": {"modeValue": "sleep"}}}),
            *(cap(kind, {"value": 1}) for kind in ignored),
            without=("protocol",),
            protocal="zigbee",
        ),
        device(
            "odd-foreign",
            "plug",
            power,
            without=("protocol",),
            third_serial_number="other-app-7",
            service_address="http://192.0.2.77/directive",
            app_name="another app",
            tags={"cloud": {"apikey": "tag-secret"}},
        ),
    ]


def household():
    """Return a fresh copy of the default devices."""
    return _switches() + _lights_and_curtains() + _climate() + _sensors() + _oddities()
