"""Routes of the devices: list, command, add, delete and energy history."""

from copy import deepcopy
from datetime import datetime
from urllib.parse import urlsplit

from aiohttp import ClientError
import voluptuous as vol

from .checks import (
    TEXT,
    RefusedError,
    body,
    capabilities,
    check,
    check_setting,
    check_state,
    envelope,
)
from .forms import configuration, device_in, merge, state_in
from .meter import Meter

LIGHT_MODES = {"color-rgb": "color", "color-temperature": "colorTemperature"}
POSITIONS = {"open": 0, "close": 100}
SCHEMES = {"RTSP": "rtsp", "ESP32-CAM": "http"}
# The vendor's Node-RED node sends one entry per call, and only the settings' values.
NEW_VALUES = vol.All(
    [
        {
            vol.Required("capability"): TEXT,
            vol.Required("permission"): vol.Match("[01]{4}$"),
            vol.Required("settings"): {str: {vol.Required("value"): object}},
            "name": TEXT,
        }
    ],
    vol.Length(1, 1),
)


def _find(sim, call):
    if (device := sim.devices.get(call.request.match_info["serial"])) is None:
        raise RefusedError(110000)
    return device


async def list_devices(sim, call):
    """List every device."""
    if sim.signed_out:
        raise RefusedError(400, "error")
    devices = [sim.view(device, call.version) for device in sim.devices.values()]
    return envelope({"device_list": devices})


def _resolve(wanted, current):
    """Replace each `toggle` command with the opposite of the current state."""
    current = current or {}
    result = dict(wanted)
    for key, value in wanted.items():
        if isinstance(value, dict):
            result[key] = _resolve(value, current.get(key))
        elif value == "toggle":
            result[key] = "off" if current.get(key) == "on" else "on"
    return result


def _outcome(sim, device, wanted):
    """Return what a device reports after a command, side effects included."""
    current = device.get("state") or {}
    state = _resolve(wanted, current)
    if state.keys() & LIGHT_MODES.keys() and "brightness" not in state:
        # The bulbs of the vendor's add-on ignore `power` in such a command.
        state.pop("power", None)
    declared = [
        (entry["capability"], entry.get("name")) for entry in device["capabilities"]
    ]
    if "power" in state:
        channel = {"toggleState": state["power"]["powerState"]}
        for kind, name in declared:
            if kind == "toggle" and name.isdigit():
                merge(state, {"toggle": {name: channel}})
    motion = state.get("motor-control", {}).get("motorControl")
    if motion in POSITIONS and ("percentage", None) in declared:
        state["percentage"] = {"percentage": POSITIONS[motion]}
    for kind, mode in LIGHT_MODES.items():
        if kind in state:
            state[kind]["updated_at"] = sim.tick()
            if ("mode", "lightMode") in declared:
                merge(state, {"mode": {"lightMode": {"modeValue": mode}}})
    return state


async def _command(sim, device, wanted):
    serial = device["serial_number"]
    if not device["online"]:
        raise RefusedError(110005)
    if "service_address" in device:
        try:
            reply = await sim.send_directive(serial, wanted)
            failed = reply["event"]["header"]["name"] == "ErrorResponse"
        except (ClientError, TimeoutError, ValueError, KeyError, TypeError) as err:
            raise RefusedError(110006) from err
        if failed:
            raise RefusedError(110006)
    elif sim.obeys:
        for kind, value in _outcome(sim, device, wanted).items():
            sim.change_state(serial, {kind: value})


async def update(sim, call):
    """Accept a command or new details; the result follows on the stream."""
    device = _find(sim, call)
    schema = {"name": TEXT, "tags": dict, "state": vol.All(dict, vol.Length(min=1))}
    if call.version == 1:
        schema["configuration"] = dict
        schema["capabilities"] = capabilities(1)
    else:
        schema["capabilities"] = vol.Any(capabilities(2), NEW_VALUES)
    wanted = await body(call.request, vol.Schema(schema))
    entries = sim.view(device, call.version)["capabilities"]
    if "state" in wanted:
        check_state(entries, wanted["state"], command=True)
        await _command(sim, device, state_in(wanted["state"], sim.version))
    info = {key: wanted[key] for key in ("name", "tags") if key in wanted}
    if "tags" in info:
        info["tags"] = (device.get("tags") or {}) | info["tags"]
    if changes := _configure(entries, wanted):
        changed = device_in({"capabilities": changes}, sim.version)
        if sim.obeys and sim.announces_settings:
            info |= changed
        elif sim.obeys:
            device.update(changed)
    if info:
        sim.change_info(device["serial_number"], info)
    return envelope()


def _configure(entries, wanted):
    """Return the capabilities with their new options, if any were sent."""
    changes = wanted.get("capabilities", [])
    if options := wanted.get("configuration"):
        options = options.get("camera-stream", options)
        changes = [{"capability": "camera-stream", "configuration": options}]
    if not changes:
        return None
    entries = deepcopy(entries)
    known = {(entry["capability"], entry.get("name")): entry for entry in entries}
    for change in changes:
        if not (entry := known.get((change["capability"], change.get("name")))):
            raise RefusedError(400)
        if change["capability"] != "camera-stream":
            _check_settings(entry, change)
        merge(entry, change | {"permission": entry["permission"]})
    return entries


def _check_settings(entry, change):
    known, given = device_in({"capabilities": [entry, change]}, 2)["capabilities"]
    if not given.get("settings"):
        raise RefusedError(400)
    for name, setting in given["settings"].items():
        check_setting(known.get("settings", {}).get(name), setting["value"])


async def delete(sim, call):
    """Unpair a device."""
    await sim.remove_device(_find(sim, call)["serial_number"])
    return envelope()


def _stream_url(device):
    entries = device.get("capabilities") or [{"capability": None}]
    return configuration(entries[0]).get("streamUrl")


async def add_camera(sim, call):
    """Add a camera. Its URL is validated but never opened."""
    protocol_key = "protocol"
    url_key = "streamUrl"
    if sim.old_camera_keys:
        protocol_key = "protocal"
        url_key = "stream_url"
    wanted = await body(
        call.request,
        {
            "name": TEXT,
            "display_category": "camera",
            "capabilities": vol.All(capabilities(call.version), vol.Length(max=1)),
            protocol_key: vol.In(SCHEMES),
            **dict.fromkeys(("manufacturer", "model", "firmware_version"), str),
        },
    )
    entry = wanted["capabilities"][0]
    permission = "read" if call.version == 1 else "0010"
    if (entry["capability"], entry["permission"]) != ("camera-stream", permission):
        raise RefusedError(400)
    setting = entry.pop("settings", {}).get("streamSetting", {})
    options = entry.get("configuration", setting.get("value"))
    url = check({url_key: TEXT, vol.Optional(str): object}, options).pop(url_key)
    protocol = wanted.pop(protocol_key)
    try:
        parts = urlsplit(url)
    except ValueError as err:
        raise RefusedError(110011) from err
    if parts.scheme != SCHEMES[protocol] or not parts.hostname:
        raise RefusedError(110011)
    if url in map(_stream_url, sim.devices.values()):
        raise RefusedError(110013)
    entry["configuration"] = {"streamUrl": url}
    serial = sim.new_serial("camera")
    rest = {"protocol": protocol.lower(), "state": {}, "tags": {}, "online": True}
    await sim.add_device({"serial_number": serial, **wanted, **rest})
    return envelope({"serial_number": serial})


def moment(text):
    """Parse an ISO time, which must have a time zone."""
    if (parsed := datetime.fromisoformat(text)).tzinfo is None:
        raise ValueError("no time zone")
    return parsed


async def query_state(sim, call):
    """Answer with the energy intervals that start within a time range."""
    device = _find(sim, call)
    kind = call.request.match_info["capability"]
    names = [e.get("name") for e in device["capabilities"] if e["capability"] == kind]
    if not names or not kind.endswith("power-consumption"):
        raise RefusedError(400)
    query = (await body(call.request, {"query_state": {kind: dict}}))["query_state"]
    query = query[kind]
    key = device["serial_number"]
    if names != [None]:
        if len(query) != 1 or (name := next(iter(query))) not in names:
            raise RefusedError(400)
        query = query[name]
        key = (key, name)
    window = {"start": moment, "end": moment}
    window = check({"type": "summarize", "timeRange": window}, query)["timeRange"]
    if window["start"] > window["end"]:
        raise RefusedError(400)
    if not device["online"]:
        raise RefusedError(110005)
    if isinstance(meter := sim.energy.get(key), Meter):
        if meter.refuses_future and window["end"] > meter.clock.moment:
            raise RefusedError(400)
        return envelope({"electricityIntervals": meter.intervals(**window)})
    intervals = [
        interval
        for interval in sim.energy.get(key, [])
        if window["start"] <= moment(interval["start"]) < window["end"]
    ]
    return envelope({"electricityIntervals": intervals})
