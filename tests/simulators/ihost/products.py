"""Devices with settings and commands, shaped as in the vendor's add-on and nodes."""

from .builder import cap, device
from .checks import DAYS
from .household import TRV_LIMITS


def period(minutes, temperature):
    """Return one entry of a weekly schedule."""
    return {
        "startTimeInMinutes": minutes,
        "upperSetpoint": temperature,
        "lowerSetpoint": temperature,
    }


def radiator_valve():
    """Return a TRVZB that keeps 16 °C all week."""
    week = {"maxEntryPerDay": 6, **{day: [period(0, 16)] for day in DAYS}}
    setpoint = "thermostat-target-setpoint"
    calibration = {"min": -7, "max": 7, "increment": 0.2, "value": 0.4}
    return device(
        "valve",
        "thermostat",
        cap("thermostat", "MANUAL", name="thermostat-mode"),
        cap(setpoint, 21, name="manual-mode", temperature=TRV_LIMITS),
        cap(setpoint, 7, name="eco-mode", temperature=TRV_LIMITS),
        cap(
            setpoint,
            16,
            name="auto-mode",
            permission="read",
            temperature=TRV_LIMITS,
            weeklySchedule=week,
        ),
        cap("temperature", 19.5, calibration=calibration),
        model="TRVZB",
    )


def water_valve():
    """Return an SWV."""
    irrigation = cap(
        "irrigation",
        name="auto-controller",
        permission="readWrite",
        volumeRange={"min": 1, "max": 6500},
    )
    return device("garden", "switch", cap("power", "off"), irrigation, model="SWV")


def inching_relay():
    """Return a relay that can switch itself back, and can be identified."""
    inching = cap(
        "inching",
        enable=False,
        inchingSwitch="off",
        delay=1000,
        min_delay=500,
        max_delay=3600000,
    )
    identify = cap("identify", permission="write")
    return device("relay", "switch", cap("power", "off"), inching, identify)


def presence_sensor():
    """Return a presence sensor, whose settings list no range."""
    motion = cap("motion", False, motionInterval=60, motionSensitivity=2)
    return device("presence", "motionSensor", motion)


def radio_remote(permission="readWrite"):
    """Return a remote with two keys. With `read`, it cannot send."""
    press = cap("press", permission=permission, actions=["0", "1"])
    return device("remote", "button", press)
