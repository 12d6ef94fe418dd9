"""Helpers that describe devices. The simulator converts them to its API version."""

from .checks import CONTROLS
from .forms import merge


def cap(capability, value=None, *, name=None, permission=None, **options):
    """Return a capability entry and its state. Options use their v1 names.

    A value that is not a dict goes under the capability's usual key. None leaves the
    state out.
    """
    default = "readWrite" if capability in CONTROLS else "read"
    entry = {"capability": capability, "permission": permission or default}
    if options:
        entry["configuration"] = options
    if value is not None and not isinstance(value, dict):
        value = {next(iter(CONTROLS.get(capability, [capability]))): value}
    if name is not None:
        entry["name"] = name
        value = None if value is None else {name: value}
    return entry, {} if value is None else {capability: value}


def device(serial, category, *caps, without=(), **fields):
    """Return a device row. `fields` override the defaults; `without` drops keys."""
    state = {}
    for _entry, fragment in caps:
        merge(state, fragment)
    described = {
        "serial_number": serial,
        "name": serial.replace("-", " ").capitalize(),
        "manufacturer": "SONOFF",
        "model": f"SIM-{category}",
        "firmware_version": "1.0.0",
        "display_category": category,
        "capabilities": [entry for entry, _fragment in caps],
        "protocol": "zigbee",
        "state": state,
        "tags": {},
        "online": True,
        **fields,
    }
    return {key: value for key, value in described.items() if key not in without}


def plugs(count):
    """Return plugs that are off, numbered from `plug-1`."""
    return [device(f"plug-{n + 1}", "plug", cap("power", "off")) for n in range(count)]
