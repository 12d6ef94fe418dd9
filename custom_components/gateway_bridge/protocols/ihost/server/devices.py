"""The device routes, for both exposed entities and external devices."""

from typing import Any

from aiohttp import web

from ....model import InvalidValueError
from ...common import schema
from ...common.jsonio import dig
from ...serving import Access, ApiRequest
from .access import need_manage_unless_own
from .broadcaster import DeviceBroadcaster
from .envelope import Routes, success
from .exposed import ExposedDevices
from .external_devices import ExternalDevices
from .views import View, Views

_UPDATE_FIELDS = {
    "name": schema.text(128),
    "tags": schema.mapping,
    "state": schema.mapping,
    "configuration": schema.mapping,
    "capabilities": schema.array,
}
UPDATE = schema.fields(optional=_UPDATE_FIELDS)
QUERY = schema.fields(optional={"query_state": schema.mapping})


def _read_update(given: Any) -> dict[str, Any]:
    if isinstance(state := dig(given, "state"), dict) and len(given) == 1:
        # Most updates are commands, which `UPDATE` only copies.
        return {"state": state}
    body = schema.check(UPDATE, given)
    if given and given.keys().isdisjoint(_UPDATE_FIELDS):
        # This is probably a command that is not wrapped in `state`. Refuse it,
        # because it would otherwise succeed without doing anything.
        raise InvalidValueError("body", "an object with name, tags or state")
    return body


class DeviceRoutes:
    """Passes each request to the source that has the device."""

    def __init__(
        self, feed: DeviceBroadcaster, exposed: ExposedDevices, guests: ExternalDevices
    ) -> None:
        """Register both sources of devices with the broadcaster."""
        self._external = guests
        feed.sources += (exposed, guests)
        self.views = Views(View(feed, exposed, guests), guests)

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

    def _source_of(self, call: ApiRequest) -> ExposedDevices | ExternalDevices:
        """Return the source of a request's device. Any unknown one is an entity."""
        view = self.views.of(call)
        is_external = view.external.has(call.params["serial"])
        return self._external if is_external else view.exposed

    async def _list(self, version: int, call: ApiRequest) -> web.Response:
        return self.views.device_list(call, version)

    async def _read(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        return success(self._source_of(call).row(serial, version))

    async def _add(self, version: int, call: ApiRequest) -> web.Response:
        return success(
            {"serial_number": await self._external.cameras.add(call, version)}
        )

    async def _update(self, version: int, call: ApiRequest) -> web.Response:
        body = _read_update(await call.json())
        serial = call.params["serial"]
        source = self._source_of(call)
        if isinstance(source, ExposedDevices):
            eco_is_off = version == 1 and self._external.tokens.means_off_by_eco(
                call.caller_id
            )
            await source.update(call, serial, version, body, eco_is_off=eco_is_off)
        else:
            if any(field in body for field in _UPDATE_FIELDS if field != "state"):
                need_manage_unless_own(call, source.roster.require(serial).owner)
            await source.update(call, serial, version, body)
        return success()

    async def _delete(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        source = self._source_of(call)
        if isinstance(source, ExternalDevices):
            need_manage_unless_own(call, source.roster.require(serial).owner)
        elif source.has(serial):
            call.target(serial)
            call.need(Access.MANAGE)
        await source.delete(serial)
        return success()

    async def _query(self, version: int, call: ApiRequest) -> web.Response:
        serial = call.params["serial"]
        name = call.params["capability"]
        body = schema.check(QUERY, call.decode(await call.body() or b"{}"))
        query = dig(body, "query_state", name) or {}
        answer = await self._source_of(call).query(serial, version, name, query)
        call.confirm()  # The caller may have lost its rights while an add-on answered.
        return success(answer)
