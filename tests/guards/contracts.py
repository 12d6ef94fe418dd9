"""One test interface to the four served APIs, with a caller and valid requests.

An `admin` performs the administrator's steps. `tests.guards.admin` has one for the
in-process Home Assistant, and `tests.e2e.test_power_cut` one for a separate process.
"""

from base64 import b64encode
from collections.abc import AsyncIterator
import json
from typing import Any, NamedTuple

from yarl import URL

from tests.serve.common import OFF, ON, own_port
from tests.simulators.addon import camera_body

PUMP = "input_boolean.pump"
SPARE = "input_boolean.spare"
CHIME = "input_button.chime"
PASSWORD = "correct horse"
TIMER = {"name": "Morning", "startTime": 25200, "startAction": 1, "dayId": -1}
CREATE, CHANGE, DELETE = STAGES = ("create", "change", "delete")


class Request(NamedTuple):
    """A valid request. `stage` is set if it creates, changes or deletes stored data."""

    method: str
    path: str
    body: Any = None
    stage: str | None = None


class Reply(NamedTuple):
    """A complete reply. For an event stream, `text` is empty."""

    status: int
    headers: Any
    text: str

    @property
    def json(self):
        """Return the body if it is JSON."""
        try:
            return json.loads(self.text)
        except ValueError:
            return None


class Api:
    """A served API and an authorized caller, whose requests go to `base`."""

    name: str
    listing: str
    """The path of the unfiltered device list."""
    options = {}

    def __init__(self, admin, addon=None):
        self.admin = admin
        self.addon = addon
        self.secret = None

    async def serve(self, *more, **options):
        """Serve the default entities and those in `more`, and authorize a caller."""
        options = own_port() | self.options | options
        entities = [*self.entities, *more]
        self.attach(await self.admin.serve(self.name, entities=entities, **options))
        self.port = options["port"]
        self.mounts["port"] = f"http://127.0.0.1:{self.port}"
        self.secret = await self.admit("panel")
        await self.populate()
        return self

    def attach(self, entry_id):
        """Send requests to an existing entry, on Home Assistant's port."""
        self.entry_id = entry_id
        self.base = f"{self.admin.url}/api/gateway_bridge/{self.name}"
        self.mounts = {"view": self.base}

    def each_mount(self):
        """Point `base` at Home Assistant's port, and then at the own port."""
        for base in self.mounts.values():
            self.base = base
            yield base

    async def send(self, method, path, body=None, *, secret=..., headers=None):
        """Send a request without re-encoding its path. `secret=None` is anonymous."""
        secret = self.secret if secret is ... else secret
        async with self.admin.session.request(
            method,
            URL(self.base + path, encoded=True),
            headers=(self.present(secret) if secret else {}) | (headers or {}),
            allow_redirects=False,
            **{"data" if isinstance(body, bytes | AsyncIterator) else "json": body},
        ) as reply:
            is_stream = reply.content_type == "text/event-stream"
            text = "" if is_stream else await reply.text(errors="replace")
            return Reply(reply.status, reply.headers, text)

    async def ok(self, method, path, body=None, **options):
        """Return the JSON of a request that must succeed."""
        reply = await self.send(method, path, body, **options)
        assert self.succeeded(reply), (method, path, reply)
        return reply.json

    def present(self, secret):
        """Return the headers that carry a credential."""
        return {"Authorization": f"Bearer {secret}"}

    def succeeded(self, reply):
        """Return whether a reply reports success."""
        return reply.status < 400

    def denied(self, reply):
        """Return whether a reply denies access."""
        return reply.status in {401, 403}

    def faulted(self, reply):
        """Return whether a reply reports a server error."""
        return reply.status == 500 or "internal error" in reply.text

    async def resume(self):
        """Log in again after a restart, if the API needs it."""

    async def revoke(self, name):
        """Revoke a caller's access."""
        await self.admin.remove_subentry(self.entry_id, name)


def _rest(path, version=2):
    return f"/open-api/v{version}/rest/{path}"


def card_body(label, url="http://localhost/card"):
    """Return the body that creates a card."""
    web = {"dimensions": [{"src": url, "size": "1×1"}], "default": "1×1"}
    cast = {"dimensions": [{"src": url, "size": "2×2"}], "default": "2×2"}
    drawer = {"drawer_component": {"src": url}}
    return {"label": label, "web_settings": web | drawer, "cast_settings": cast}


class IHost(Api):
    """The iHost API, and an add-on that has added devices and cards."""

    name = "ihost"
    listing = _rest("devices")
    entities = (PUMP, SPARE)

    async def admit(self, name):
        path = _rest(f"bridge/access_token?app_name={name}")
        await self.send("GET", path, secret=None)
        await self.admin.confirm_link()
        return (await self.ok("GET", path, secret=None))["data"]["token"]

    async def revoke(self, name):
        [client_id] = (
            client["client_id"]
            for client in await self._clients()
            if client["app_name"] == name
        )
        await self.admin.act("revoke_client", self.entry_id, client_id=client_id)

    def succeeded(self, reply):
        if not isinstance(body := reply.json, dict):
            return reply.status == 200
        if "header" in body:
            return body["header"]["name"] == "Response"
        return body["error"] == 0

    def denied(self, reply):
        return isinstance(body := reply.json, dict) and body.get("error") == 401

    def faulted(self, reply):
        # The API has no code for a rate limit, so that is error 500 with Retry-After.
        is_limited = "Retry-After" in reply.headers
        return (
            super().faulted(reply)
            or (reply.text.startswith('{"error":500,') and not is_limited)
            or '"type":"INTERNAL_ERROR"' in reply.text
        )

    def endpoint(self, name, version=2, **fields):
        """Return the description of an external device."""
        self.addon.version = version
        entry = self.addon.capability
        entries = [
            *map(entry, ("power", "brightness", "color-rgb")),
            entry("toggle", name="1"),
            entry("temperature", "read", settings={"range": {"min": 0, "max": 50}}),
            entry("press", "read"),
        ]
        state = OFF | {"brightness": {"brightness": 40}}
        fields = {"capabilities": entries, "state": state, "tags": {"a": 1}} | fields
        return self.addon.endpoint(name, display_category="light", **fields)

    def event(self, name, payload, version=2, stage=None, **more):
        """Return the request that sends an add-on's event."""
        header = {"name": name, "message_id": "1", "version": str(version)}
        body = {"event": {"header": header, "payload": payload, **more}}
        return Request("POST", _rest("thirdparty/event", version), body, stage)

    def discovery(self, *names, version=2, stage=None):
        """Return the request that registers devices."""
        endpoints = [self.endpoint(name, version) for name in names]
        return self.event("DiscoveryRequest", {"endpoints": endpoints}, version, stage)

    def camera(self, name):
        """Return the body that adds a camera. No test opens its stream."""
        return camera_body(f"rtsp://{self.addon.address}/{name}", name=name)

    async def populate(self):
        await self.ok(*self.discovery("Kettle", "Toaster")[:3])
        await self.ok("POST", self.listing, self.camera("Door"))
        for label in ("Weather", "News"):
            await self.ok("POST", _rest("ui/cards"), card_body(label))
        seen = await self.read()
        self.ids = {
            device["name"]: device["serial_number"] for device in seen["devices"]
        }
        self.ids |= {card["label"]: card["id"] for card in seen["cards"]}

    def requests(self):
        ids = self.ids
        pump, kettle, door = (
            f"devices/{ids[name]}" for name in ("Pump", "Kettle", "Door")
        )
        own = {"serial_number": ids["Kettle"], "third_serial_number": "kettle"}
        card = f"ui/cards/{ids['Weather']}"
        entries = self.endpoint("")["capabilities"]
        state = ON | {
            "brightness": {"brightness": 70},
            "color-rgb": {"red": 1, "green": 2, "blue": 3},
            "toggle": {"1": {"toggleState": "on"}},
        }
        news = {"temperature": {"temperature": 21}, "press": {"press": "singlePress"}}
        log = f"thirdparty/debug-log/{ids['Kettle']}?type=event_log&limit=5&order=asc"
        moved = {"capabilities": self.camera("Porch")["capabilities"]}
        rest = [
            ("PUT", pump, {"state": ON}),
            ("PUT", kettle, {"state": state}),
            ("PUT", kettle, {"capabilities": entries}),
            ("POST", f"{kettle}/query-state/power", {"query_state": {"power": {}}}),
            ("GET", f"{log}&start_time=2026-01-01T00:00:00.000Z"),
            ("POST", "ui/cards", card_body("Bins"), CREATE),
            ("POST", "devices", self.camera("Yard"), CREATE),
            ("PUT", pump, {"name": "Well", "tags": {"room": "shed"}}, CREATE),
            ("PUT", kettle, {"name": "Urn", "tags": {"b": [2]}}, CHANGE),
            ("PUT", door, moved, CHANGE),
            ("PUT", card, {"label": "Rain", "web_settings": {"used": "1×1"}}, CHANGE),
            ("PUT", "bridge/config", {"volume": 30}, CHANGE),
            ("PUT", "bridge/mute", None, CHANGE),
            ("DELETE", f"ui/cards/{ids['News']}", None, DELETE),
            ("DELETE", f"devices/{ids['Toaster']}", None, DELETE),
            ("DELETE", f"devices/{ids['Spare']}", None, DELETE),
        ]
        info = {"capabilities": entries, "tags": {"c": 3}}
        return [
            self.event(
                "DeviceStatesChangeReport", {"state": state | news}, endpoint=own
            ),
            self.event("DeviceOnlineChangeReport", {"online": True}, endpoint=own),
            self.event("DeviceInformationUpdatedReport", info, 2, CHANGE, endpoint=own),
            *(
                self.discovery(f"Lamp{version}", version=version, stage=CREATE)
                for version in (1, 2)
            ),
            Request("PUT", _rest(kettle, 1), {"state": state}),
            *(Request(method, _rest(path), *more) for method, path, *more in rest),
        ]

    async def read(self):
        devices = (await self.ok("GET", self.listing))["data"]["device_list"]
        return {
            "devices": [device | {"state": None} for device in devices],
            "cards": (await self.ok("GET", _rest("ui/cards")))["data"],
            "clients": await self._clients(),
            "speaker": [
                await self.admin.state_of(entity_id)
                for entity_id in ("number.ihost_api_volume", "switch.ihost_api_mute")
            ],
        }

    async def _clients(self):
        """Return the callers, with the fields that every release lists."""
        clients = (await self.admin.act("list_clients", self.entry_id))["clients"]
        fields = ("client_id", "app_name", "address", "created")
        return [{field: client[field] for field in fields} for client in clients]


class Gem(Api):
    """The GEM API, and an account with all rights."""

    name = "gem"
    listing = "/api/data/zone"
    entities = (PUMP, SPARE, CHIME)

    async def admit(self, name, **rights):
        await self.admin.add_subentry(
            self.entry_id, "account", username=name, password=PASSWORD, **rights
        )
        return await self.log_in(name)

    async def log_in(self, name="panel"):
        """Return a new token."""
        login = {"username": name, "password": PASSWORD}
        return (await self.ok("POST", "/api/token", login, secret=None))["token"]

    async def resume(self):
        self.secret = await self.log_in()

    def present(self, secret):
        return {"gem-api-token": secret}

    def succeeded(self, reply):
        return reply.status == 200 and "error" not in reply.json

    async def populate(self):
        self.ids = {
            zone["label"]: zone["id"] for zone in await self.ok("GET", self.listing)
        }

    def requests(self):
        login = {"username": "panel", "password": PASSWORD, "two_factor_token": ""}
        command = {"zone": self.ids["Pump"], "action": "on", "level": 50}
        return [
            Request("POST", "/api/token", login),
            *(
                Request("POST", "/api/control/command", command | {"zone": zone})
                for name, zone in self.ids.items()
                if name in {"Pump", "Lamp"}
            ),
            Request("POST", "/api/control/macro", {"macro": "Chime"}),
            Request("POST", "/api/control/macro", {"macro_id": 1}),
            Request("GET", f"{self.listing}?name=pump&enabled=true&id=1"),
            Request("GET", "/api/data/attribute?name=state"),
        ]

    async def read(self):
        seen = {"me": (await self.ok("GET", "/api/me"))["id"]}
        for table in ("zone", "macro", "device"):
            rows = await self.ok("GET", f"/api/data/{table}")
            seen[table] = {row["name"]: row["id"] for row in rows}
        return seen


class Izot(Api):
    """The IzoT API, and a staff user who has added two users."""

    name = "izot"
    listing = "/api/devices/"
    entities = (PUMP, SPARE)

    async def admit(self, name, **rights):
        rights = {"is_staff": True} | rights
        await self.admin.add_subentry(
            self.entry_id, "account", username=name, password=PASSWORD, **rights
        )
        return f"{name}:{PASSWORD}"

    def present(self, secret):
        return {"Authorization": f"Basic {b64encode(secret.encode()).decode()}"}

    async def populate(self):
        for name in ("ann", "bob"):
            await self.ok("POST", "/api/users/", {"username": name, "password": name})
        seen = await self.read()
        self.ids = {device["name"]: device["id"] for device in seen["devices"]}
        self.ids |= {user["username"]: user["id"] for user in seen["users"]}
        [self.point] = (
            point["id"]
            for point in seen["datapoints"]
            if point["device"] == self.ids["Pump"]
        )

    def requests(self):
        ids = self.ids
        point = f"/api/datapoints/{self.point}/"
        pump = f"/api/devices/{ids['Pump']}/"
        ann = f"/api/users/{ids['ann']}/"
        user = {"username": "cy", "password": "cy", "email": "a@b", "is_staff": False}
        notes = [{"id": self.point, "value": "on", "categories": "water"}]
        query = "depth=2&ref_type=id&ordering=-name&fields=id,name&ids=1,2&category=-a"
        since = "after=2013-10-24T20:49:05Z&max_age=60&search=p&format=xml"
        return [
            Request("GET", f"{self.listing}?{query}"),
            Request("GET", f"/api/datapoints/?{since}"),
            Request("GET", f"{point}?format=api"),
            Request("GET", "/api/users/?accept=text/yaml&is_staff=true"),
            Request("PUT", point, {"value": "on"}),
            Request("POST", "/api/users/", user, CREATE),
            Request("PATCH", pump, {"notes": "Shed", "hidden": True}, CREATE),
            Request("PATCH", "/api/datapoints/", notes, CHANGE),
            Request("PATCH", ann, {"first_name": "Ann", "password": "new"}, CHANGE),
            Request("DELETE", f"/api/users/{ids['bob']}/", None, DELETE),
            Request("DELETE", f"/api/devices/{ids['Spare']}/", None, DELETE),
        ]

    async def read(self):
        fields = "id,name,device,notes,categories,hidden,username,first_name,is_staff"
        return {
            name: await self.ok("GET", f"/api/{name}/?ref_type=id&fields={fields}")
            for name in ("devices", "datapoints", "users")
        }


class OpenWemo(Api):
    """The Open Wemo API, and a caller with a key who has created two timers."""

    name = "open_wemo"
    listing = "/api/devices"
    entities = (PUMP, SPARE)

    async def admit(self, name):
        key = f"a-key-that-is-for-{name}"
        await self.admin.add_subentry(self.entry_id, "key", name=name, key=key)
        return key

    async def populate(self):
        rows = (await self.ok("GET", self.listing))["devices"]
        self.ids = {row["name"]: row["id"] for row in rows}
        for _ in range(2):
            await self.ok("POST", f"{self.listing}/{self.ids['Pump']}/timers", TIMER)

    def requests(self):
        paths = {
            name: f"{self.listing}/{plug_id}" for name, plug_id in self.ids.items()
        }
        pump = paths["Pump"]
        timers = paths["Pump"] + "/timers"
        evening = TIMER | {"endTime": 80000, "endAction": 0, "days": [1, 2]}
        requests = [
            Request("GET", f"{self.listing}?includeState=true"),
            Request("POST", f"{pump}/on"),
            Request("POST", timers, evening, CREATE),
            Request("PATCH", pump, {"name": "Well", "port": 49153}, CREATE),
            Request("PATCH", f"{timers}/1", evening | {"name": "Late"}, CHANGE),
            Request("PATCH", f"{timers}/1/toggle", {"enabled": False}, CHANGE),
            Request("DELETE", f"{timers}/2", None, DELETE),
            Request("DELETE", paths["Spare"], None, DELETE),
        ]
        if washer := paths.get("Washer"):
            requests.append(Request("PUT", f"{washer}/threshold", {"watts": 3}, CHANGE))
        return requests

    async def read(self):
        rows = (await self.ok("GET", self.listing))["devices"]
        for row in rows:
            path = f"{self.listing}/{row['id']}"
            row["timers"] = (await self.ok("GET", f"{path}/timers"))["timers"]
            if row["deviceType"] == "Insight":
                row["threshold"] = await self.ok("GET", f"{path}/threshold")
        return sorted(rows, key=lambda row: row["id"])


APIS = {kind.name: kind for kind in (IHost, Gem, Izot, OpenWemo)}
