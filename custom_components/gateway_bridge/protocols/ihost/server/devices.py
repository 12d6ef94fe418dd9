"""The routes of the devices, exposed entities and callers' own alike."""

from aiohttp import web

from ....model import InvalidValueError
from ...common import schema
from ...common.jsonio import dig
from ...serving import ApiRequest, json_response
from .broadcaster import DeviceBroadcaster
from .envelope import Routes, success
from .exposed import ExposedDevices
from .external_devices import ExternalDevices

_UPDATE_FIELDS = {
    "name": schema.text(128),
    "tags": schema.mapping,
    "state": schema.mapping,
    "configuration": schema.mapping,
    "capabilities": schema.array,
}
_UPDATE = schema.fields(optional=_UPDATE_FIELDS)
_QUERY = schema.fields(optional={"query_state": schema.mapping})


class DeviceRoutes:
    """Hands each request to the part of the list that has the device."""

    def __init__(
        self, feed: DeviceBroadcaster, exposed: ExposedDevices, guests: ExternalDevices
    ) -> None:
        """Put the two parts together."""
        self._feed = feed
        self._exposed = exposed
        self._guests = guests
        feed.sources += (exposed, guests)

    def routes(self) -> Routes:
        """Return the routes."""
        return [
            ("GET", "/devices", self._list),
            ("POST", "/devices", self._add),
            ("GET", "/devices/{serial}", self._read),
            ("PUT", "/devices/{serial}", self._update),
            ("DELETE", "/devices/{serial}", self._delete),
            ("POST", "/devices/{serial}/query-state/{capability}", self._query),
        ]

    def _part(self, serial: str) -> ExposedDevices | ExternalDevices:
        return self._guests if self._guests.has(serial) else self._exposed

    async def _list(self, version: int, call: ApiRequest) -> web.Response:
        return json_response(self._feed.listings[version].body())

    async def _read(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        return success(self._part(serial).row(serial, version))

    async def _add(self, version: int, call: ApiRequest) -> web.Response:
        return success({"serial_number": await self._guests.cameras.add(call, version)})

    async def _update(self, version: int, call: ApiRequest) -> web.Response:
        body = schema.check(_UPDATE, given := await call.json())
        if given and given.keys().isdisjoint(_UPDATE_FIELDS):
            # Most likely a command without `state` around it, which did nothing.
            raise InvalidValueError("body", "an object with name, tags or state")
        serial = call.params["serial"]
        await self._part(serial).update(call, serial, version, body)
        return success()

    async def _delete(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        await self._part(serial).delete(serial)
        return success()

    async def _query(self, version: int, call: ApiRequest) -> web.Response:
        serial, name = call.params["serial"], call.params["capability"]
        body = schema.check(_QUERY, call.decode(await call.body() or b"{}"))
        query = dig(body, "query_state", name) or {}
        return success(await self._part(serial).query(serial, version, name, query))
