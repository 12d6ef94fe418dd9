"""The server's routes, which behave like those of Django REST framework."""

import base64
from datetime import UTC, datetime
import json
import operator

from aiohttp import web

from tests.simulators.base import Simulator

from .household import User
from .network import Network

DEVICE_KEYS = (
    *("id", "devid", "uid", "pid", "name", "brand", "type", "categories", "notes"),
    *("active", "source", "hidden"),
)
POINT_KEYS = ("id", "name", "value", "categories", "notes", "read_only")


class ApiError(Exception):
    """An error reply."""

    def __init__(self, status, detail=None, **fields):
        """Give one reason, or a list of reasons for each field."""
        super().__init__(detail)
        self.status = status
        self.body = fields or {"detail": detail}


def _stamp(moment):
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _moment(text):
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _numbers(text):
    return [int(number) for number in text.split(",")]


def _depth(text):
    if not text.isdecimal():
        raise ValueError(text)
    return int(text)


class IzotSimulator(Simulator, Network):
    """A server with a small LON network."""

    def __init__(self, port=0, *, page_size=None, ignore_query=False):
        """Prepare a server."""
        Simulator.__init__(self, port)
        Network.__init__(self)
        self.users = {
            "admin": User(is_staff=True),
            "bridge": User(),
            "viewer": User(read_only=True),
        }
        self.page_size = page_size
        self.ignore_query = ignore_query
        self.link_base = None
        self.omit = set()
        self.wink_method = "PUT"
        self.winks: list[str] = []
        self.polls: list[str] = []

    async def stop(self):
        """Stop the server, and apply the pending writes."""
        await super().stop()
        self.apply_writes()

    def add_routes(self, app):
        """Add the API; every path ends in a slash."""
        app.middlewares.append(self._framework)
        device = r"/api/devices/{device:\d+}/"
        point = r"/api/datapoints/{point:\d+}/"
        for methods, path, handler in (
            ("GET", "/api/", self._root),
            ("GET", "/api/users/", self._users),
            ("GET", "/api/devices/", self._devices),
            ("GET PUT PATCH DELETE", device, self._one_device),
            ("GET", device + "datapoints/", self._points),
            ("PUT POST", device + "{action:wink|poll}/", self._act),
            ("GET", "/api/datapoints/", self._points),
            ("GET PUT PATCH DELETE", point, self._one_point),
        ):
            for method in methods.split():
                app.router.add_route(method, path, handler)

    @web.middleware
    async def _framework(self, request, handler):
        if not request.path.endswith("/"):
            raise web.HTTPMovedPermanently(
                request.rel_url.with_path(f"{request.path}/", keep_query=True)
            )
        try:
            if request.path != "/api/":
                self._authenticate(request)
            status = 200
            body = await handler(request)
        except ApiError as err:
            status = err.status
            body = err.body
        except web.HTTPNotFound:
            status = 404
            body = {"detail": "Not found"}
        except web.HTTPMethodNotAllowed as err:
            return web.json_response(
                {"detail": f"Method '{request.method}' not allowed."},
                status=405,
                headers={"Allow": err.headers["Allow"]},
            )
        if body is None:
            return web.Response(status=204 if request.method == "DELETE" else 200)
        wanted = request.query.get("format") or request.headers.get("Accept", "")
        if "json" not in wanted:
            page = "<!doctype html><title>IzoT REST API</title>"
            return web.Response(text=page, status=status, content_type="text/html")
        return web.json_response(body, status=status)

    def _authenticate(self, request):
        """Return the caller's name, if the caller may make this request."""
        scheme, _, encoded = request.headers.get("Authorization", "").partition(" ")
        if scheme != "Basic":
            raise ApiError(403, "Authentication credentials were not provided.")
        try:
            name, _, password = base64.b64decode(encoded).decode().partition(":")
        except ValueError:
            raise ApiError(403, "Invalid basic header") from None
        if name not in self.users or self.users[name].password != password:
            raise ApiError(403, "Invalid username/password")
        if self.users[name].read_only and request.method != "GET":
            raise ApiError(403, "You do not have permission to perform this action.")
        return name

    def _parameter(self, request, name, parse=str, default=None):
        if self.ignore_query or name not in request.query:
            return default
        try:
            return parse(request.query[name])
        except ValueError:
            raise ApiError(400, f"Invalid {name}") from None

    def _link(self, *parts):
        return "/".join((self.link_base or self.url, "api", *map(str, parts), ""))

    def _row(self, item, keys, collection):
        row = {key: value for key in keys if (value := getattr(item, key)) is not None}
        row |= {"url": self._link(collection, item.id)}
        row |= {"timestamp": _stamp(item.timestamp)}
        return {key: value for key, value in row.items() if key not in self.omit}

    def _point_row(self, request, device, point, as_id=int):
        by_id = self._parameter(request, "ref_type") == "id"
        return self._row(point, POINT_KEYS, "datapoints") | {
            "device": as_id(device.id) if by_id else self._link("devices", device.id),
            "source": device.source,
        }

    def _device_row(self, request, device):
        depth = self._parameter(request, "depth", _depth, 0)
        points = device.datapoints.values()
        if depth == 0:
            children = self._link("devices", device.id, "datapoints")
        elif depth > 1:
            children = [self._point_row(request, device, p, str) for p in points]
        elif self._parameter(request, "ref_type") == "id":
            children = [str(point.id) for point in points]
        else:
            children = [self._link("datapoints", point.id) for point in points]
        return self._row(device, DEVICE_KEYS, "devices") | {"datapoints": children}

    def _listing(self, request, rows):
        rows = sorted(rows, key=operator.itemgetter("id"))
        for name, keep in (("after", operator.gt), ("before", operator.lt)):
            if limit := self._parameter(request, name, _moment):
                rows = [row for row in rows if keep(_moment(row["timestamp"]), limit)]
        if ids := self._parameter(request, "ids", _numbers):
            rows = [row for row in rows if row["id"] in ids]
        if fields := self._parameter(request, "fields"):
            rows = [{k: row[k] for k in fields.split(",") if k in row} for row in rows]
        return self._page(request, rows) if self.page_size else rows

    def _page(self, request, rows):
        pages = range(1, max(len(rows) - 1, 0) // self.page_size + 2)
        page = request.query.get("page", "1")
        if not page.isdecimal() or (page := int(page)) not in pages:
            raise web.HTTPNotFound
        links = {
            name: f"{self.link_base or self.url}{request.rel_url.update_query(page=n)}"
            if n in pages
            else None
            for name, n in (("next", page + 1), ("previous", page - 1))
        }
        results = rows[(page - 1) * self.page_size : page * self.page_size]
        return {"count": len(rows), **links, "results": results}

    def _named_device(self, request):
        for device in self.devices:
            if device.id == int(request.match_info["device"]):
                return device
        raise web.HTTPNotFound

    def _named_point(self, request):
        for device in self.devices:
            for point in device.datapoints.values():
                if point.id == int(request.match_info["point"]):
                    return device, point
        raise web.HTTPNotFound

    async def _edit(self, request, item, **writable):
        """Store a request's writable fields, and return them."""
        if request.content_type == "application/x-www-form-urlencoded":
            body = dict(await request.post())
        elif request.content_type != "application/json":
            raise ApiError(415, f"Unsupported media type '{request.content_type}'")
        else:
            try:
                body = json.loads(await request.read())
            except ValueError:
                body = None
        if not isinstance(body, dict):
            raise ApiError(400, "JSON parse error")
        writable |= {"notes": str, "categories": str}
        changes = {key: body[key] for key in writable if key in body}
        if bad := [k for k, value in changes.items() if type(value) is not writable[k]]:
            raise ApiError(400, **{key: ["Invalid value."] for key in bad})
        for key, value in changes.items():
            setattr(item, key, value)
        item.timestamp = self.advance(0.001)
        return changes

    async def _root(self, _request):
        return {name: self._link(name) for name in ("datapoints", "devices", "users")}

    async def _users(self, request):
        caller = self._authenticate(request)
        return [
            {"id": n, "url": self._link("users", n), "username": name}
            | {"first_name": "", "last_name": "", "email": ""}
            | {"is_staff": user.is_staff, "is_active": True}
            for n, (name, user) in enumerate(self.users.items(), 1)
            if name == caller or self.users[caller].is_staff
        ]

    async def _devices(self, request):
        rows = [self._device_row(request, device) for device in self.devices]
        return self._listing(request, rows)

    async def _points(self, request):
        one = "device" in request.match_info
        rows = [
            self._point_row(request, device, point)
            for device in ([self._named_device(request)] if one else self.devices)
            for point in device.datapoints.values()
        ]
        return self._listing(request, rows)

    async def _one_device(self, request):
        device = self._named_device(request)
        if request.method == "DELETE":
            return self.remove(device)
        if request.method != "GET":
            await self._edit(request, device, hidden=bool)
        return self._device_row(request, device)

    async def _one_point(self, request):
        device, point = self._named_point(request)
        if request.method == "DELETE":
            del device.datapoints[point.name]
            return None
        if request.method != "GET":
            changes = await self._edit(request, point, value=str)
            if "value" in changes:
                self.write(device, point, changes["value"])
        return self._point_row(request, device, point)

    async def _act(self, request):
        device = self._named_device(request)
        wink = request.match_info["action"] == "wink"
        method = self.wink_method if wink else "PUT"
        if request.method != method:
            raise web.HTTPMethodNotAllowed(request.method, [method])
        (self.winks if wink else self.polls).append(device.name)
        if not wink and device.active != "false":
            device.active = "true"
            for point in device.datapoints.values():
                self.report(device, point.name, point.actual)
