"""The server's records, and the devices that it starts with."""

from dataclasses import dataclass, field
from datetime import datetime

PASSWORD = "neuron"

# Name, type, datapoints, other fields. A "!" marks a datapoint that says it is
# read-only, and a "?" an output that the server does not mark as read-only.
DEVICES = (
    (
        "Desk Lamp",
        "dimmer",
        {"state": "on", "brightness": "37.5", "power?": "22.5", "energy_lo?": "4051"}
        | {"energy_hi?": "0"},
        {},
    ),
    ("Stair Light", "dimmer", {"state": "0", "level": "80"}, {"active": "marginal"}),
    ("Porch Lamp", "lamp", {"state": "false"}, {}),
    ("Pond Pump", "simple", {"state": "off", "power!": "0", "energy!": "48.2"}, {}),
    (
        "Colour Lamp",
        "color_lamp_controller",
        {"state?": "on", "state-setting": "on", "brightness": "60"}
        | {"color?": "255,128,0", "color-setting": "255,128,0"},
        {},
    ),
    ("LED", "color_lamp_controller", {"state": "off", "color": "#00ff80"}, {}),
    ("LED", "color_lamp_controller", {"state": "on", "color": "2700K"}, {}),
    (
        "Garden Relays",
        "dio",
        {"state-1?": "off", "state-setting-1": "off"}
        | {"state-2?": "on", "state-setting-2": "on"}
        | {"button-1-state!": "off", "pushbutton?": "off"},
        {},
    ),
    (
        "Hall Sensor",
        "multisensor",
        {"temperature?": "21.5", "humidity?": "45.5", "humidity-status!": "ok"}
        | {"illuminance?": "320", "occupancy?": "0", "occupancy-mode": "auto"}
        | {"name": "Hall", "location": "Ground floor"}
        | {"major-version!": "2", "minor-version!": "14"},
        {},
    ),
    (
        "Loft Sensor",
        "multisensor",
        {"temperature!": "327.67", "humidity!": "163.835", "lux!": "12"}
        | {"occupancy!": "OC_UNOCCUPIED"},
        {},
    ),
    ("Back Door", "sensor", {"state!": "off"}, {}),
    ("Study Blind", "shade", {"position": "70"}, {}),
    ("Evening", "scene", {"pushbutton": "off"}, {}),
    ("Boiler", "controller", {"setpoint": "55", "mode": "eco", "starts!": "1204"}, {}),
    ("Shed Heater", "simple", {"state": "off"}, {"active": "false"}),
    ("New Socket", "simple", {"state": ""}, {"active": "pending"}),
    ("Service Relay", "simple", {"state": "off"}, {"hidden": True}),
    ("CPU", "cpu", {"utilization!": "7.5"}, {"source": "localhost"}),
    ("Memory", "memory", {"utilization!": "41"}, {"source": "localhost"}),
)


@dataclass
class User:
    """An account."""

    password: str = PASSWORD
    is_staff: bool = False
    read_only: bool = False


@dataclass(eq=False)
class Datapoint:
    """A value as the server holds it; ``actual`` is what the device holds."""

    id: int
    name: str
    value: str
    actual: str
    timestamp: datetime
    read_only: bool = False
    output: bool = False
    notes: str = ""
    categories: str = ""


@dataclass(eq=False)
class Device:
    """A device. Those of the server's own host have no devid, uid or pid."""

    id: int
    name: str
    type: str
    timestamp: datetime
    devid: str | None = None
    uid: str | None = None
    pid: str | None = None
    brand: str = "Echelon"
    source: str = "lonbridge"
    active: str = "true"
    hidden: bool = False
    notes: str = ""
    categories: str = ""
    datapoints: dict[str, Datapoint] = field(default_factory=dict)
