"""The controller's routes."""

import json
import random
import secrets
from typing import NamedTuple

from aiohttp import web

from tests.simulators.base import Simulator

from . import household

MAX_BODY = 256 * 1024
CODE_ALPHABET = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
CODE_SECONDS = 300
LEVEL_KEYS = ("level", "brightness", "position")
LIVE_KEYS = ("state", "temperature", *LEVEL_KEYS)

_RELAY = {"on": "on", "off": "off"}
_COVER = {"open": "open", "close": "closed", "stop": None}
_LOCK = {"lock": "locked", "unlock": "unlocked"}
# The commands of each control or subsystem, and the state that each one sets.
VERBS = {
    **dict.fromkeys(("dimmer", "lights", "fan", "fans", "switch", "power"), _RELAY),
    **dict.fromkeys(("shade", "shades", "gate", "gates", "garage", "garages"), _COVER),
    **dict.fromkeys(("lock", "locks", "doors"), _LOCK),
}
ERRORS = {
    400: "bad_request",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    501: "not_implemented",
}


class Mail(NamedTuple):
    """An emailed two-factor code."""

    to: str
    code: str


class Call(NamedTuple):
    """A row of the request history."""

    path: str
    status: int
    reason: str | None


class DeniedError(Exception):
    """A refusal, with the reason that the history records."""

    def __init__(self, status, message, reason=None, **body):
        """Build the error envelope."""
        super().__init__(message)
        self.status = status
        self.reason = reason
        error = ERRORS.get(status, "unauthorized")
        self.body = {"error": error, "message": message} | body


def _matches(value, text):
    if isinstance(value, bool):
        return text == str(value).lower()
    try:
        return float(text) == float(value)
    except TypeError, ValueError:
        return text == value


class GemSimulator(Simulator):
    """A controller with one site."""

    def __init__(self, port=0, *, on_code=None, list_shape="bare", state_in="zone"):
        """Prepare a controller."""
        super().__init__(port)
        self.version = "2.0.4521"
        self.users = household.users()
        self.tables = household.tables()
        self.list_shape = list_shape
        self.state_in = state_in
        self.attribute_keys = ("system_target", "target_id")
        self.string_ids = False
        self.api_enabled = True
        self.token_life = 3_600_000
        self.control_reply = None
        self.on_code = on_code
        self.mailbox: list[Mail] = []
        self.history: list[Call] = []
        self.commands: list[dict] = []
        self.macros_run: list[str] = []
        self.sessions: dict[str, tuple[str, int]] = {}
        self._codes = {}
        self._now = 1_767_225_600_000
        self._random = random.Random(0)

    def zone(self, key):
        """Return a zone's row, by name or id."""
        return next(z for z in self.tables["zone"] if key in (z["id"], z["name"]))

    def advance(self, seconds):
        """Move the controller's clock, which otherwise stands still."""
        self._now += round(seconds * 1000)

    def expire_tokens(self):
        """Advance the clock until every token has expired."""
        self._now += self.token_life

    def restart(self):
        """Forget what is held in memory: sessions and codes."""
        self.sessions.clear()
        self._codes.clear()

    def add_routes(self, app):
        """Add the API."""
        app.middlewares.append(self._audit)
        app.router.add_post("/api/token", self._login)
        app.router.add_post("/api/logout", self._logout)
        app.router.add_get("/api/me", self._me)
        app.router.add_get("/api/{probe:health|version}", self._probe)
        app.router.add_route("*", "/api/control/{action}", self._control)
        app.router.add_route("*", "/api/data/{entity}", self._data)

    @web.middleware
    async def _audit(self, request, handler):
        reason = None
        try:
            if self.api_enabled:
                response = await handler(request)
            else:
                response = web.json_response({"error": "rest api disabled"}, status=401)
        except DeniedError as err:
            reason = err.reason
            response = web.json_response(err.body, status=err.status)
            if err.status == 405:
                response.headers["Allow"] = "POST"
        self.history.append(Call(request.path, response.status, reason))
        return response

    async def _body(self, request, status=400):
        raw = await request.read()
        try:
            body = json.loads(raw) if len(raw) <= MAX_BODY else None
        except ValueError:
            body = None
        if not isinstance(body, dict):
            raise DeniedError(status, "malformed body", "malformed_body")
        return body

    async def _probe(self, request):
        probes = {"health": {"ok": True}, "version": {"version": self.version}}
        return web.json_response(probes[request.match_info["probe"]])

    async def _login(self, request):
        body = await self._body(request, status=200)
        name = body.get("username")
        password = body.get("password")
        if not (name and password):
            raise DeniedError(200, "missing credential", "missing_credential")
        user = self.users.get(str(name))
        if not user or user.password != password:
            raise DeniedError(200, "invalid credential", "invalid_credential")
        if not user.sites:
            raise DeniedError(200, "no sites found", "no_sites")
        if not user.roles:
            raise DeniedError(200, "invalid roles", "no_roles")
        if user.two_factor:
            self._second_factor(name, user.email, body.get("two_factor_token"))
        token = secrets.token_hex(16)
        self.sessions[token] = (name, self._now)
        sites = [{"id": site, "name": "main"} for site in user.sites]
        return web.json_response(
            {"token": token, "expires": self.token_life, "sites": sites}
        )

    def _second_factor(self, name, email, given):
        if not email:
            message = "2FA is enabled but user has no email address"
            raise DeniedError(200, message, "2fa_no_email")
        if not given:
            mail = Mail(email, "".join(self._random.choices(CODE_ALPHABET, k=6)))
            self._codes[name] = (mail.code, self._now + CODE_SECONDS * 1000)
            self.mailbox.append(mail)
            if self.on_code:
                self.on_code(mail)
            raise DeniedError(
                200,
                "Please enter the 2FA code",
                "2fa_required",
                error="two_factor_auth",
                ttl_seconds=CODE_SECONDS,
            )
        code, expiry = self._codes.get(name, (None, 0))
        if str(given).upper() != code or self._now >= expiry:
            raise DeniedError(200, "two factor fail", "2fa_mismatch")
        del self._codes[name]

    def _token(self, request):
        scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
        return request.headers.get("gem-api-token") or (scheme == "Bearer" and bearer)

    def _session(self, request):
        token = self._token(request)
        name, issued = self.sessions.get(token, (None, 0))
        if name not in self.users or self._now - issued >= self.token_life:
            self.sessions.pop(token, None)
            raise DeniedError(401, "invalid session", "invalid_session")
        return name, issued

    def _require(self, name, function, *, elevated=False):
        user = self.users[name]
        allowed = user.allow & {function, "*"} and not user.deny & {function, "*"}
        if not allowed or (elevated and not user.elevated):
            raise DeniedError(403, "role denied", "role_denied")

    async def _logout(self, request):
        self.sessions.pop(self._token(request), None)
        return web.json_response({"success": True})

    async def _me(self, request):
        name, issued = self._session(request)
        user = self.users[name]
        return web.json_response(
            {
                "id": list(self.users).index(name) + 1,
                "username": name,
                "roles": user.roles,
                "sites": [{"id": site} for site in user.sites],
                "two_factor_auth": user.two_factor,
                "issued": issued,
            }
        )

    async def _data(self, request):
        name, _ = self._session(request)
        if request.method != "GET":
            raise DeniedError(501, "not implemented", "not_implemented")
        self._require(name, "query")
        entity = request.match_info["entity"]
        if entity not in self.tables:
            raise DeniedError(404, "unknown entity")
        rows = [
            {
                key: str(value)
                if self.string_ids and value and key.split("_")[-1] == "id"
                else value
                for key, value in row.items()
            }
            for row in self._rows(entity)
            if all(_matches(row.get(key), text) for key, text in request.query.items())
        ]
        key = entity if self.list_shape == "entity" else self.list_shape
        return web.json_response(rows if key == "bare" else {key: rows})

    def _rows(self, entity):
        rows = self.tables[entity]
        if entity == "zone" and self.state_in not in {"zone", "both"}:
            return [{k: row[k] for k in row if k not in LIVE_KEYS} for row in rows]
        if entity != "attribute":
            return rows
        live = [
            {"target": ("zone", zone["id"]), "name": key, "value": str(zone[key])}
            for zone in self.tables["zone"]
            for key in LIVE_KEYS
            if zone.get(key) is not None and self.state_in in {"attribute", "both"}
        ]
        return [
            {"id": n, "name": row["name"], "value": row["value"]}
            | dict(zip(self.attribute_keys, row["target"], strict=True))
            for n, row in enumerate(live + rows, 1)
        ]

    async def _control(self, request):
        name, _ = self._session(request)
        if request.method != "POST":
            raise DeniedError(405, "use POST")
        action = request.match_info["action"]
        if action not in {"command", "macro"}:
            raise DeniedError(400, "invalid action", "invalid_action")
        self._require(name, action)
        body = await self._body(request)
        if self.control_reply:
            status, reply = self.control_reply
            if reply is None or isinstance(reply, bytes):
                return web.Response(status=status, body=reply)
            return web.json_response(reply, status=status)
        (self._command if action == "command" else self._macro)(name, body)
        return web.json_response({"success": True})

    def _find(self, table, key):
        for row in self.tables.get(table, ()):
            if key in (row["id"], row.get("name")) and row.get("enabled", True):
                return row
        raise DeniedError(404, f"unknown {table}")

    def _macro(self, name, body):
        macro = self._find("macro", body.get("macro_id", body.get("macro", "")))
        self._require(name, "macro", elevated=macro.get("elevated"))
        self.macros_run.append(macro["name"])
        steps = {label: steps for label, _, steps in household.MACROS}
        verbs = steps.get(macro.get("label"), {})
        for zone in self.tables["zone"]:
            if verb := verbs.get(zone.get("name")):
                self._apply(zone, verb, None)

    def _command(self, _name, body):
        zone = self._find("zone", body.get("zone", ""))
        if body.get("device", zone.get("device_id")) != zone.get("device_id"):
            raise DeniedError(404, "unknown zone")
        self._apply(zone, str(body.get("action")), body.get("level"))
        self.commands.append(body)

    def _apply(self, zone, verb, level):
        subsystems = dict(enumerate(household.SUBSYSTEMS, 1))
        kind = zone.get("control") or subsystems.get(zone.get("subsystem_id"))
        verbs = VERBS.get(kind, {})
        level_key = next((key for key in LEVEL_KEYS if key in zone), None)
        if verb not in verbs and not (verb == "set_level" and verbs and level_key):
            raise DeniedError(400, "invalid action")
        if level is not None or verb == "set_level":
            if type(level) is not int or not 0 <= level <= 100:
                raise DeniedError(400, "invalid level")
            if level_key and verb in {"on", "set_level"}:
                zone[level_key] = level
                verb = list(verbs)[0 if level else 1]
        # A shade's level follows it; a light keeps its last one while off.
        elif level_key and verb in {"open", "close"}:
            zone[level_key] = 100 if verb == "open" else 0
        zone["state"] = verbs[verb] or zone.get("state")
