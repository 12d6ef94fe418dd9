"""The bridge's routes."""

import asyncio
from copy import deepcopy
import json

from aiohttp import web

from tests.simulators.base import Simulator

from .plugs import Plug, household

REQUIRED = ("name", "startTime", "startAction", "dayId")
TIMES = range(86401)
# For each field: the values that the real bridge accepts (None for any number), and
# those that the document allows.
NUMBERS = {
    "startTime": (TIMES, TIMES),
    "endTime": (TIMES, TIMES),
    "startAction": ((0, 1, 2), (0, 1)),
    "endAction": ((-1, 0, 1, 2), (-1, 0, 1)),
    "dayId": (None, range(-1, 7)),
}
TYPES = dict.fromkeys(NUMBERS, int) | {"name": str, "enabled": bool}


class ApiError(Exception):
    """An error reply, whose format depends on the dialect."""

    def __init__(self, status, code, message, **details):
        """Keep the parts of the reply."""
        super().__init__(message)
        self.status = status
        self.code = code
        self.details = details


def _invalid(*fields):
    message = f"Missing or invalid fields: {', '.join(fields)}"
    return ApiError(400, "VALIDATION_ERROR", message, fields=fields)


class OpenWemoSimulator(Simulator):
    """A bridge with a typical set of plugs."""

    def __init__(self, dialect="bridge", key=None, port=0):
        """Prepare a bridge of this dialect."""
        super().__init__(port)
        self.real = {"bridge": True, "documented": False}[dialect]
        self.key = key
        self.plugs = {plug.id: plug for plug in household(self.real)}
        self.replies = {}
        self.delay = 0
        self.most_at_once = 0
        self._at_once = 0

    def add(self, plug):
        """Save a plug and return it."""
        self.plugs[plug.id] = plug
        return plug

    def add_routes(self, app):
        """Add the routes of the dialect."""
        app.middlewares.append(self._envelope)
        device = "/api/devices/{id}"
        routes = [
            ("GET", "/api/devices", self._list),
            ("POST", "/api/devices", self._save),
            ("GET", "/api/discover", self._discover),
            ("GET", device, self._get),
            ("PATCH", device, self._edit),
            ("DELETE", device, self._delete),
            ("GET", device + "/state", self._state),
            ("POST", device + "/{action:on|off|toggle}", self._switch),
            ("GET", device + "/insight", self._insight),
            ("GET", device + "/threshold", self._threshold),
            ("PUT", device + "/threshold", self._threshold),
            ("POST", device + "/threshold/reset", self._threshold),
            ("GET", device + "/timers", self._timers),
            ("POST", device + "/timers", self._create_timer),
            ("PATCH", device + "/timers/{rule}", self._update_timer),
            ("PATCH", device + "/timers/{rule}/{toggle:toggle}", self._update_timer),
            ("DELETE", device + "/timers/{rule}", self._delete_timer),
        ]
        if self.real:
            routes += [
                ("GET", f"/api{p}", self._about) for p in ("", "/health", "/info")
            ]
        for route in routes:
            app.router.add_route(*route)

    @web.middleware
    async def _envelope(self, request, handler):
        if replacement := self.replies.get(request.path):
            return replacement()
        self._at_once += 1
        self.most_at_once = max(self.most_at_once, self._at_once)
        try:
            self._admit(request)
            await asyncio.sleep(self.delay)
            reply = await handler(request)
        except ApiError as err:
            if self.real:
                body = {"error": True, "message": str(err)} | err.details
            else:
                body = {"error": str(err), "details": err.details}
            return web.json_response(body | {"code": err.code}, status=err.status)
        finally:
            self._at_once -= 1
        creates = request.method == "POST" and reply.keys() & {"device", "timer"}
        return web.json_response(reply, status=201 if creates and self.real else 200)

    def _admit(self, request):
        if self.key and request.headers.get("Authorization") != f"Bearer {self.key}":
            raise ApiError(401, "UNAUTHORIZED", "A valid key is required")
        if request.match_info.http_exception:
            message = f"Not found: {request.method} {request.path}"
            raise ApiError(404, "NOT_FOUND", message)

    async def _body(self, request):
        try:
            body = json.loads(await request.read())
        except ValueError:
            if self.real:
                raise ApiError(500, "INTERNAL_ERROR", "JSON Parse error") from None
            body = None
        if not isinstance(body, dict):
            raise _invalid("body")
        return body

    def _saved(self, request):
        key = request.match_info["id"]
        if key not in self.plugs:
            message = f"Device not found: {key}"
            raise ApiError(404, "DEVICE_NOT_FOUND", message, deviceId=key)
        return self.plugs[key]

    def _reached(self, request, insight=False):
        plug = self._saved(request)
        if not plug.online:
            message = "Device offline: Device not reachable"
            raise ApiError(503, "DEVICE_OFFLINE", message, deviceId=plug.id)
        if insight and plug.device_type != "Insight":
            message = "Device does not support Insight power monitoring"
            raise ApiError(400, "INSIGHT_NOT_SUPPORTED", message, deviceId=plug.id)
        if "soap" in plug.failing:
            raise ApiError(500, "INTERNAL_ERROR", "SOAP request failed")
        return plug

    async def _about(self, request):
        return {
            "/api": {"name": "Open Wemo API", "version": "0.3.0", "endpoints": []},
            "/api/info": {"ip": None, "port": self.port, "url": None},
            "/api/health": {
                "status": "ok",
                "timestamp": "2026-01-15T10:30:00.000Z",
                "uptime": 60.5,
            },
        }[request.path]

    async def _discover(self, _request):
        found = [plug.row(self.real) for plug in self.plugs.values() if plug.online]
        if not self.real:
            return {"devices": found, "count": len(found), "elapsed": 5000}
        return {
            "devices": [
                plug.row(True) | {"isOnline": plug.online}
                for plug in self.plugs.values()
            ],
            "duration": 5000,
            "discovered": len(found),
            "offline": len(self.plugs) - len(found),
            "saved": 0,
            "errors": [],
        }

    async def _list(self, request):
        with_state = request.query.get("includeState") == "true"
        return {"devices": [p.row(self.real, with_state) for p in self.plugs.values()]}

    async def _get(self, request):
        return {"device": self._saved(request).row(self.real, with_state=True)}

    async def _save(self, request):
        body = await self._body(request)
        if missing := [name for name in ("name", "host") if not body.get(name)]:
            raise _invalid(*missing)
        host = body["host"]
        port = body.get("port", 49153)
        if port not in range(1, 65536):
            raise _invalid("port")
        known = (p for p in self.plugs.values() if (p.host, p.port) == (host, port))
        plug = next(known, None)
        if not plug:
            key = body.get("id") or f"manual:{host}:{port}"
            kind = body.get("deviceType", "Switch")
            plug = self.add(Plug(key, "", kind, host, port, online=False))
        plug.name = body["name"]
        return {"device": plug.row(self.real), "created": True}

    async def _edit(self, request):
        plug = self._saved(request)
        body = await self._body(request)
        for name in body.keys() & {"name", "host", "port"}:
            setattr(plug, name, body[name])
        return {"device": plug.row(self.real)}

    async def _delete(self, request):
        return {"deleted": True, "id": self.plugs.pop(self._saved(request).id).id}

    async def _state(self, request):
        plug = self._reached(request)
        flags = {"isOn": plug.state == 1, "isStandby": plug.state == 8}
        return {"id": plug.id, "state": plug.state} | flags

    async def _switch(self, request):
        plug = self._reached(request)
        action = request.match_info["action"]
        plug.on = {"on": True, "off": False, "toggle": not plug.on}[action]
        state = int(plug.on) if action == "toggle" else plug.state
        return {"id": plug.id, "action": action, "state": state, "isOn": state == 1}

    async def _insight(self, request):
        return self._reached(request, insight=True).insight(self.real)

    async def _threshold(self, request):
        plug = self._reached(request, insight=True)
        if request.method == "POST":
            plug.threshold = 8
        elif request.method == "PUT":
            watts = (await self._body(request)).get("watts")
            if type(watts) not in {int, float} or not 0 <= watts <= 50:
                raise _invalid("watts")
            plug.threshold = watts
        return {
            "id": plug.id,
            "thresholdWatts": plug.threshold,
            "thresholdMilliwatts": round(plug.threshold * 1000),
        }

    def _rules_error(self, plug, step):
        status, word = (502, "FAILED") if self.real else (503, "ERROR")
        code = f"RULES_{step.upper()}_{word}"
        return ApiError(status, code, f"Failed to {step} rules", deviceId=plug.id)

    def _fetch(self, plug):
        if "fetch" in plug.failing:
            raise self._rules_error(plug, "fetch")
        return deepcopy(plug.timers)

    async def _store(self, plug, timers):
        await asyncio.sleep(self.delay)
        if "store" in plug.failing:
            raise self._rules_error(plug, "store")
        plug.timers = timers
        plug.db_version += 1

    async def _timer_fields(self, request, required=()):
        body = await self._body(request)
        fields = {name: body[name] for name in TYPES if name in body}
        bad = [name for name in required if fields.get(name) in (None, "")]
        for name, value in fields.items():
            allowed = NUMBERS[name][not self.real] if name in NUMBERS else None
            if type(value) is not TYPES[name] or (allowed and value not in allowed):
                bad.append(name)
        if bad:
            raise _invalid(*dict.fromkeys(bad))
        return fields

    def _rule_id(self, request, timers):
        if not request.match_info["rule"].isdecimal():
            raise _invalid("ruleId")
        rule_id = int(request.match_info["rule"])
        if rule_id not in timers and not self.real:
            raise ApiError(404, "NOT_FOUND", f"Timer not found: {rule_id}")
        return rule_id

    async def _timers(self, request):
        if self.real and not self._saved(request).online:
            return {"timers": [], "dbVersion": 0}
        plug = self._reached(request)
        timers = [plug.timer(rule_id, self.real) for rule_id in self._fetch(plug)]
        return {"timers": timers, "dbVersion": plug.db_version}

    async def _create_timer(self, request):
        fields = await self._timer_fields(request, REQUIRED)
        plug = self._reached(request)
        # The real bridge treats a failed download as an empty database.
        timers = {} if self.real and "fetch" in plug.failing else self._fetch(plug)
        rule_id = max(timers, default=0) + 1
        await self._store(plug, timers | {rule_id: fields | {"enabled": True}})
        return {"timer": plug.timer(rule_id, self.real)}

    async def _update_timer(self, request):
        if "toggle" in request.match_info:
            fields = await self._timer_fields(request, ["enabled"])
            fields = {"enabled": fields["enabled"]}
        else:
            fields = await self._timer_fields(request)
        plug = self._reached(request)
        timers = self._fetch(plug)
        rule_id = self._rule_id(request, timers)
        if rule_id not in timers:
            raise self._rules_error(plug, "store")
        timers[rule_id] |= fields
        await self._store(plug, timers)
        return {"timer": plug.timer(rule_id, self.real)}

    async def _delete_timer(self, request):
        plug = self._reached(request)
        timers = self._fetch(plug)
        rule_id = self._rule_id(request, timers)
        timers.pop(rule_id, None)
        await self._store(plug, timers)
        return {"deleted": True, "ruleId": rule_id}
