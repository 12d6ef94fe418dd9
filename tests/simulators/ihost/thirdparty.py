"""Third-party devices: their events, their directives and the log of both."""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
import json
from uuid import uuid4

from aiohttp import ClientSession, ClientTimeout, web
import voluptuous as vol
from yarl import URL

from tests.simulators.base import LOOPBACK

from .checks import TEXT, WEB_URL, body, capabilities, check, check_state, integer
from .devices import moment
from .forms import DETECTORS, device_in, state_in

CATEGORIES = [
    *DETECTORS,
    *("plug", "switch", "light", "lightStrip", "curtain", "button", "sensor"),
    *("temperatureSensor", "humiditySensor", "temperatureAndHumiditySensor"),
    *("fanLight", "thermostat"),
]
LOG_QUERY = {
    "type": vol.In(["event_log", "directive_log"]),
    vol.Optional("from_index", default=0): vol.All(vol.Coerce(int), integer(0, 3000)),
    vol.Optional("limit", default=50): vol.All(vol.Coerce(int), integer(1, 50)),
    vol.Optional("order", default="DESC"): vol.In(["ASC", "DESC"]),
    vol.Optional("start_time"): moment,
    vol.Optional("end_time"): moment,
}


async def _discover(sim, call, event):
    categories = CATEGORIES + (["fan", "airConditioner"] if call.version == 2 else [])
    shape = {
        "third_serial_number": TEXT,
        "name": TEXT,
        "display_category": vol.In(categories),
        "capabilities": capabilities(call.version),
        "state": dict,
        vol.Optional("tags"): dict,
        "service_address": WEB_URL,
        **dict.fromkeys(("manufacturer", "model", "firmware_version"), str),
    }
    schema = {"endpoints": [vol.Schema(shape, required=True)]}
    endpoints = check(schema, event["payload"])["endpoints"]
    for endpoint in endpoints:
        check_state(endpoint["capabilities"], endpoint["state"], command=False)
    known = {d.get("third_serial_number"): s for s, d in sim.devices.items()}
    added = []
    for endpoint in endpoints:
        third = endpoint["third_serial_number"]
        serial = known[third] = known.get(third) or sim.new_serial("third")
        sim.registered.add(serial)
        own = {"serial_number": serial, "online": True, "app_name": call.app_name}
        await sim.add_device({"tags": {}, **endpoint, **own})
        added.append({"serial_number": serial, "third_serial_number": third})
    return {"endpoints": added}


async def _report(sim, call, event):
    shape = {"serial_number": TEXT, "third_serial_number": TEXT}
    endpoint = check({**shape, vol.Optional("tags"): dict}, event.get("endpoint"))
    serial = endpoint["serial_number"]
    payload = event["payload"]
    device = sim.devices.get(serial, {})
    if device.get("third_serial_number") != endpoint["third_serial_number"]:
        raise vol.Invalid("no such third-party device")
    match event["header"]["name"]:
        case "DeviceStatesChangeReport":
            state = check({"state": dict}, payload)["state"]
            entries = sim.view(device, call.version)["capabilities"]
            check_state(entries, state, command=False)
            await sim.report(serial, state_in(state, sim.version))
        case "DeviceOnlineChangeReport":
            await sim.set_online(serial, check({"online": bool}, payload)["online"])
        case "DeviceInformationUpdatedReport":
            schema = {"capabilities": capabilities(call.version), "tags": dict}
            info = device_in(vol.Schema(schema)(payload), sim.version)
            await sim.update_info(serial, **info)
        case name:
            raise vol.Invalid(f"unknown event {name}")
    return {}


async def receive(sim, call):
    """Handle a third-party event. The reply has no envelope."""
    header = {"name": "Response", "message_id": "", "version": str(call.version)}
    shape = {
        "header": {"name": TEXT, "message_id": TEXT, "version": header["version"]},
        vol.Optional("endpoint"): dict,
        "payload": dict,
    }
    event = {}
    try:
        event = (await body(call.request, {"event": dict}))["event"]
        if isinstance(event.get("header"), dict):
            header["message_id"] = event["header"].get("message_id", "")
        check(shape, event)
        if sim.screen_event and (other := sim.screen_event(event)) is not None:
            return other
        discovery = event["header"]["name"] == "DiscoveryRequest"
        payload = await (_discover if discovery else _report)(sim, call, event)
    except vol.Invalid as err:
        header["name"] = "ErrorResponse"
        payload = {"type": "INVALID_PARAMETERS", "description": str(err)}
        sim.events_refused.append((event, str(err)))
        return web.json_response({"header": header, "payload": payload})
    sim.events_received.append(event)
    reply = {"header": header, "payload": payload}
    for endpoint in payload["endpoints"] if discovery else [event["endpoint"]]:
        key = (endpoint["serial_number"], "event_log")
        sent = {"Authorization": call.request.headers["Authorization"]}
        _log(sim, key, call.request.path, {"event": event}, reply, sent)
    if sim.loses_replies:
        sim.loses_replies -= 1
        call.request.transport.abort()
    return web.json_response(reply)


async def send_directive(sim, serial, name, payload):
    """Post a directive to a device's service address, which must be on loopback."""
    device = sim.devices[serial]
    url = URL(device["service_address"])
    if url.host == "localhost":
        url = url.with_host(LOOPBACK)
    if not ip_address(url.host).is_loopback:
        raise ValueError(f"Directives go to loopback only, not to {url.host}")
    header = {"name": name, "message_id": str(uuid4()), "version": str(sim.version)}
    endpoint = {**sim.endpoint(serial), "tags": device.get("tags") or {}}
    sent = {"directive": {"header": header, "endpoint": endpoint, "payload": payload}}
    async with (
        ClientSession(timeout=ClientTimeout(total=3), raise_for_status=True) as session,
        session.post(url, json=sent, allow_redirects=False) as response,
    ):
        reply = await response.json()
    _log(sim, (serial, "directive_log"), str(url), sent, reply, {})
    return reply


def _log(sim, key, url, sent, reply, headers):
    headers = json.dumps({"Content-Type": "application/json", **headers})
    row = {
        "message_id": next(iter(sent.values()))["header"]["message_id"],
        "ip": LOOPBACK,
        "req": {
            "method": "POST",
            "url": url,
            "body": json.dumps(sent),
            "header": headers,
        },
        "res": {"status_code": 200, "body": json.dumps(reply), "header": "{}"},
    }
    sim.logs[key].append((datetime.now(UTC), row))


async def debug_log(sim, call):
    """Return a device's log as a file. Only this route fails with an HTTP status."""
    serial = call.request.match_info["serial"]
    try:
        query = check(LOG_QUERY, dict(call.request.query))
    except vol.Invalid as err:
        raise web.HTTPBadRequest(text=str(err)) from err
    if serial not in sim.devices:
        raise web.HTTPBadRequest(text="no such device")
    now = datetime.now(UTC)
    start = query.get("start_time", now - timedelta(minutes=1))
    end = query.get("end_time", now)
    rows = [row for at, row in sim.logs[serial, query["type"]] if start <= at <= end]
    if query["order"] == "DESC":
        rows.reverse()
    name = f"{start.timestamp():.0f}_{end.timestamp():.0f}_{serial}.json"
    return web.Response(
        body=json.dumps(rows[query["from_index"] :][: query["limit"]]).encode(),
        content_type="application/octet-stream",
        headers={"Content-Disposition": f"attachment; filename={name}"},
    )
