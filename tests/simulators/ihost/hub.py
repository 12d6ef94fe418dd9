"""Routes of the gateway itself: pairing, health, speaker, security and console."""

from datetime import UTC, datetime
from html import escape
import json
from urllib.parse import quote
from uuid import uuid4

from aiohttp import ClientError, web
import voluptuous as vol

from .checks import BEEPS, PERCENT, SOUNDS, RefusedError, body, check, envelope, integer

CONSOLE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta http-equiv="refresh" content="2">
<title>Simulated iHost</title><h1>Simulated iHost</h1>{pending}
<h2>Third-party devices</h2><table>{devices}</table>
<h2>Last sounds played</h2><ul>{sounds}</ul></html>"""
PENDING = """<form method="post" action="/done">
<p><b>{name}</b> asks for an access token. <button>Done</button></p></form>"""
DEVICE = "<tr><th>{name}</th><td><code>{state}</code></td><td>{control}</td></tr>"
TOGGLE = """<form method="post" action="/toggle/{serial}">
<button>Switch</button></form>"""

SOUND = {"name": vol.In(SOUNDS), "volume": PERCENT, "countdown": integer(-1, 1799)}
BEEP = {"name": vol.In(BEEPS), "volume": PERCENT}
SCREEN = {
    "brightness": vol.Any(
        {"mode": "auto"}, {"mode": "manual", "value": PERCENT}, required=True
    ),
    "display": {"auto_screen_off": {"enable": bool, "duration": integer(15, 1800)}},
}


def _row(device):
    control = "" if device["online"] else "offline"
    if device["online"] and "power" in device["state"]:
        control = TOGGLE.format(serial=quote(device["serial_number"]))
    state = escape(json.dumps(device["state"]))
    return DEVICE.format(name=escape(device["name"]), state=state, control=control)


async def console(sim, _request):
    """Show the waiting token request, the third-party devices and the last sounds."""
    pending = "<p>No app is waiting.</p>"
    if sim.pending is not None:
        pending = PENDING.format(name=escape(sim.pending or "An app"))
    sounds = "".join(
        f"<li>{played['name']}, volume {played['volume']}</li>"
        for played in reversed(sim.played[-10:])
    )
    devices = "".join(map(_row, sim.third_party().values()))
    page = CONSOLE.format(pending=pending, devices=devices, sounds=sounds)
    return web.Response(text=page, content_type="text/html")


async def done(sim, _request):
    """Confirm the waiting token request."""
    if sim.pending is not None:
        sim.press_link_button()
    raise web.HTTPSeeOther("/")


async def toggle(sim, request):
    """Toggle a third-party device, as a scene would."""
    serial = request.match_info["serial"]
    device = sim.devices.get(serial, {})
    if serial not in sim.registered or "power" not in device.get("state", {}):
        raise web.HTTPNotFound
    wanted = "off" if device["state"]["power"]["powerState"] == "on" else "on"
    try:
        await sim.send_directive(serial, {"power": {"powerState": wanted}})
    except (ClientError, TimeoutError) as err:
        raise web.HTTPBadGateway(text="The device did not answer.") from err
    raise web.HTTPSeeOther("/")


async def bridge(sim, call):
    """Return the gateway's identity."""
    info = {
        "ip": sim.ip,
        "mac": sim.mac,
        "domain": sim.domain,
        "fw_version": sim.firmware,
    }
    return envelope(info | {"name": sim.name} if call.version == 2 else info)


async def access_token(sim, call):
    """Give one token for each press of the link button."""
    name = call.request.query.get("app_name", "")
    if call.version == 2 and not name:
        raise RefusedError(400, "app_name is required!")
    if not (sim.auto_confirm or sim.confirmed):
        sim.pending = name
        raise RefusedError(401, "link button not pressed")
    sim.pending = None
    sim.confirmed = False
    token = str(uuid4())
    sim.tokens.add(token)
    sim.app_names[token] = name
    return envelope({"token": token})


async def runtime(sim, call):
    """Report the gateway's health."""
    keys = sim.runtime
    if call.version == 1:
        keys = ("ram_used", "cpu_used", "power_up_time")
    return envelope({key: sim.runtime[key] for key in keys})


async def config(sim, call):
    """Set the system volume."""
    wanted = await body(call.request, {vol.Optional("volume"): PERCENT})
    sim.volume = wanted.get("volume", sim.volume)
    return envelope()


async def mute(sim, call):
    """Mute or unmute the speaker."""
    sim.muted = call.request.match_info["action"] == "mute"
    return envelope()


async def cancel_alarm(sim, _call):
    """Stop the sound that is playing."""
    sim.alarms_cancelled += 1
    sim.announce("bridge", "updateAlarmState", {"alarm_state": "normal"})
    return envelope()


async def reboot(sim, _call):
    """Restart, which ends every stream."""
    sim.reboots += 1
    now = datetime.now(UTC).isoformat(timespec="milliseconds")
    sim.runtime["power_up_time"] = now.replace("+00:00", "Z")
    sim.drop_streams()
    return envelope()


async def speaker(sim, call):
    """Play a sound or a beep."""
    wanted = await body(call.request, dict)
    key = "sound"
    shape = SOUND
    if wanted.get("type") == "play_beep":
        key = "beep"
        shape = BEEP
    given = {name: value for name, value in wanted.items() if value is not None}
    check({"type": f"play_{key}", key: shape}, given)
    sim.played.append({"type": wanted["type"], **wanted[key]})
    return envelope()


async def screen(sim, call):
    """Wake or set up the screen, which only an NSPanel Pro has."""
    if "NSPanelPro" not in sim.domain:
        raise web.HTTPNotFound
    if call.request.method == "POST":
        sim.screen.append("wake-up")
    else:
        shape = SCREEN[call.request.match_info["part"]]
        sim.screen.append(await body(call.request, shape))
    return envelope()


async def discovery(sim, call):
    """Start or stop Zigbee pairing."""
    wanted = await body(call.request, {"enable": bool, "type": "zigbee"})
    sim.pairing = wanted["enable"]
    return envelope()


async def security(sim, _call):
    """List the security modes."""
    modes = [
        {"sid": sid, "name": name, "enable": name == sim.armed}
        for sid, name in sim.security_modes.items()
    ]
    return envelope({"security_list": modes})


async def set_security(sim, call):
    """Arm or disarm a mode. Without an id, arm the last mode or disarm it."""
    match = call.request.match_info
    mode = sim.last_armed
    if "sid" in match and not (mode := sim.security_modes.get(int(match["sid"]))):
        raise RefusedError(400)
    if match["action"] == "enable":
        await sim.arm(mode)
    elif mode == sim.armed:
        await sim.arm(None)
    return envelope()
