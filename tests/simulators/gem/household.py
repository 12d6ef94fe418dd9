"""The accounts and tables that a controller starts with."""

from dataclasses import dataclass, field

PASSWORD = "emerald"
DEVICE_SECRET = "stored-device-password"

SUBSYSTEMS = (
    *("lights", "power", "fans", "shades", "gates", "garages", "locks", "doors"),
    *("climate", "sensors", "security"),
)
SPACES = ("Living Room", "Kitchen", "Bedroom", "Outside")
DEVICES = ("Lighting Processor", "Relay Board", "Shade Hub", "Sensor Hub")

# Label, control, subsystem, device id, site space id, live state. Ids start at 11.
ZONES = (
    ("Sofa Lamp", "dimmer", "lights", 1, 1, {"state": "on", "level": 40}),
    ("Pendants", None, "lights", 1, 2, {"state": "off", "brightness": 75}),
    ("Path Lights", "switch", "lights", 2, 4, {"state": "off"}),
    ("Coffee Machine", "switch", "power", 2, 2, {"state": "off"}),
    ("Ceiling Fan", "fan", "fans", 1, 3, {"state": "on", "level": 66}),
    ("Extractor", None, "fans", 2, 2, {"state": "off"}),
    ("Bedroom Blind", "shade", "shades", 3, 3, {"state": "open", "level": 70}),
    ("Skylight Blind", None, "shades", 3, 2, {"state": "closed", "position": 0}),
    ("Drive Gate", "gate", "gates", 2, 4, {"state": "closed"}),
    ("Garage Door", "garage", "garages", 2, 4, {"state": "closed"}),
    ("Front Door", "lock", "locks", 2, 1, {"state": "locked"}),
    ("Garden Door", None, "doors", 2, 2, {"state": "unlocked"}),
    ("Thermostat", "climate", "climate", 4, 1, {"state": "heat", "temperature": 21.5}),
    ("Water Tank", "sensor", "sensors", 4, 4, {"state": 82, "unit": "%"}),
    ("Alarm", "partition", "security", 4, None, {"state": "disarmed"}),
    ("Old Fountain", "switch", "power", 2, 4, {"state": "off", "enabled": False}),
)

# Label, differences from the usual row, and the verbs it sends to zones.
MACROS = (
    ("Good Night", {}, {"sofa_lamp": "off", "pendants": "off", "front_door": "lock"}),
    ("Good Morning", {}, {"bedroom_blind": "open", "coffee_machine": "on"}),
    ("Arm Alarm", {"elevated": True}, {}),
    ("Old Party", {"enabled": False}, {}),
)


@dataclass
class User:
    """An account, with its role's API rules."""

    password: str = PASSWORD
    allow: set[str] = field(default_factory=lambda: {"*"})
    deny: set[str] = field(default_factory=set)
    two_factor: bool = False
    email: str | None = None
    elevated: bool = False
    roles: tuple[str, ...] = ("integration",)
    sites: tuple[int, ...] = (1,)


def users():
    """Return the accounts by name."""
    return {
        "bridge": User(),
        "owner": User(two_factor=True, email="owner@example.com", elevated=True),
        "viewer": User(allow={"query"}),
        "keypad": User(deny={"query"}),
        "no_email": User(two_factor=True),
        "no_sites": User(sites=()),
        "no_roles": User(roles=()),
    }


def _row(row_id, label, **columns):
    name = label.lower().replace(" ", "_")
    return {"id": row_id, "name": name, "label": label, "enabled": True} | columns


def tables():
    """Return the rows by table."""
    return {
        "zone": [
            _row(
                row_id,
                label,
                control=control,
                subsystem_id=SUBSYSTEMS.index(subsystem) + 1,
                device_id=device,
                site_space_id=space,
                address=str(row_id),
                sort_index=0,
                **live,
            )
            for row_id, (label, control, subsystem, device, space, live) in enumerate(
                ZONES, 11
            )
        ],
        "subsystem": [_row(n, name.title()) for n, name in enumerate(SUBSYSTEMS, 1)],
        "site_space": [
            _row(n, label, parent_site_space_id=None)
            for n, label in enumerate(SPACES, 1)
        ],
        "device": [
            _row(n, label, driver="generic_ip", elevated=False, password=DEVICE_SECRET)
            for n, label in enumerate(DEVICES, 1)
        ],
        "macro": [
            _row(n, label, subsystem_id=None, elevated=False) | columns
            for n, (label, columns, _) in enumerate(MACROS, 1)
        ],
        # Device 11 shares its id with a zone, to catch a client that ignores the type.
        "attribute": [
            {"target": ("device", 11), "name": "state", "value": "off"},
            {"target": ("device", 1), "name": "password", "value": DEVICE_SECRET},
        ],
    }
