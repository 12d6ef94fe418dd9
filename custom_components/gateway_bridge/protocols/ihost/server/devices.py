"""The device routes, for both exposed entities and external devices."""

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
    """Passes each request to the source that has the device."""

    def __init__(
        self, feed: DeviceBroadcaster, exposed: ExposedDevices, guests: ExternalDevices
    ) -> None:
        """Register both sources of devices with the broadcaster."""
        self._broadcaster = feed
        self._exposed = exposed
        self._external = guests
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

    def _source_of(self, serial: str) -> ExposedDevices | ExternalDevices:
        return self._external if self._external.has(serial) else self._exposed

    async def _list(self, version: int, call: ApiRequest) -> web.Response:
        return json_response(self._broadcaster.listings[version].body())

    async def _read(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        return success(self._source_of(serial).row(serial, version))

    async def _add(self, version: int, call: ApiRequest) -> web.Response:
        return success(
            {"serial_number": await self._external.cameras.add(call, version)}
        )

    async def _update(self, version: int, call: ApiRequest) -> web.Response:
        body = schema.check(_UPDATE, given := await call.json())
        if given and given.keys().isdisjoint(_UPDATE_FIELDS):
            # This is probably a command that is not wrapped in `state`. Refuse it,
            # because it would otherwise succeed without doing anything.
            raise InvalidValueError("body", "an object with name, tags or state")
        serial = call.params["serial"]
        await self._source_of(serial).update(call, serial, version, body)
        return success()

    async def _delete(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        await self._source_of(serial).delete(serial)
        return success()

    async def _query(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        name = call.params["capability"]
        body = schema.check(_QUERY, call.decode(await call.body() or b"{}"))
        query = dig(body, "query_state", name) or {}
        return success(
            await self._source_of(serial).query(serial, version, name, query)
        )
