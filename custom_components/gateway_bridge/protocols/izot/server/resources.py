"""The routes of devices and datapoints."""

from collections.abc import Iterable, Mapping
from functools import partial
from http import HTTPStatus
from typing import Any

from aiohttp import web
import voluptuous as vol

from ....model import NotFoundError, OfflineError
from ...common import schema
from ...common.jsonio import as_dict
from ...common.pacing import Pacer
from ...serving import (
    Access,
    ApiRequest,
    CachedJsonList,
    Route,
    ScopeCache,
    ServerContext,
)
from . import ids
from .access import READ_ONLY, IzotAccess
from .bodies import clean, flag, read_body
from .catalog import Catalog, Collection, Resource, Row
from .errors import FieldErrors
from .formats import Format, negotiate
from .hooks import IzotServerHooks
from .lists import CachedLists
from .presenter import Presenter
from .progress import Edit, Progress
from .query import Query
from .replies import Replies, base_of

WRITE = "write"
MAX_NOTES = 2000
MAX_CATEGORIES = 200
MAX_BULK = 1000
CACHED_BASES = 4
"""How many base URLs the unscoped lists are cached for. A scoped caller gets one."""

NOTES = {
    "notes": schema.text(MAX_NOTES, empty=True),
    "categories": schema.text(MAX_CATEGORIES, empty=True),
}
DEVICE_NOTES = NOTES | {"hidden": flag}
# Any id passes here. One that names no resource is reported as "Not found".
_ID_FIELD = {"id": vol.Schema(object)}
_FETCHED = frozenset({"url", "name", "read_only", "device", "source", "timestamp"})
_NO_NOTES: Mapping[str, Any] = {}
_COLLECTIONS: Mapping[Collection, str] = {
    "devices": "Device",
    "datapoints": "Datapoint",
}


def _is_unchanged_copy(row: Row, body: Any) -> bool:
    """Return whether a body is a fetched datapoint, sent back with its current value.

    Such a body sends no command. Otherwise a caller that fetched a list and turned a
    lamp on in it would turn the lamp off again with the unchanged brightness of 0.
    """
    fields = as_dict(body)
    return fields.get("value") == row["value"] and not _FETCHED.isdisjoint(fields)


class Resources:
    """Lists, shows, changes and deletes devices and datapoints."""

    def __init__(
        self,
        host: ServerContext,
        hooks: IzotServerHooks,
        access: IzotAccess,
        replies: Replies,
    ) -> None:
        """Subscribe to the exposed entities."""
        self._hooks = hooks
        self._access = access
        self._replies = replies
        self.catalog = Catalog(host, self._on_change)
        self._lists = ScopeCache(
            CachedLists(self.catalog, host.home, max_bases=CACHED_BASES),
            partial(CachedLists, self.catalog, max_bases=1),
        )

    def close(self) -> None:
        """Stop following the entities."""
        self._lists.close()
        self.catalog.close()

    def routes(self) -> list[Route]:
        """Return the routes."""
        read = partial(Route, "GET", access=Access.READ)
        write = partial(Route, right=WRITE)
        device = "/api/devices/{id}"
        routes = [read(f"{device}/datapoints/", self._datapoints_of)]
        for action, handler in (("wink", self._wink), ("poll", self._poll)):
            routes += [
                write(method, f"{device}/{action}/", handler, access=Access.CONTROL)
                for method in ("PUT", "POST")
            ]
        for name in _COLLECTIONS:
            many = f"/api/{name}/"
            one = f"/api/{name}/{{id}}/"
            routes += [
                read(many, partial(self._list, name)),
                read(one, partial(self._show, name)),
            ]
            # A device's writable fields are all notes, which every caller shares.
            access = Access.MANAGE if name == "devices" else Access.CONTROL
            for method in ("PUT", "PATCH"):
                routes += [
                    write(
                        method, many, partial(self._change_many, name), access=access
                    ),
                    write(method, one, partial(self._change_one, name), access=access),
                ]
            routes.append(
                write("DELETE", one, partial(self._delete, name), access=Access.MANAGE)
            )
        return routes

    async def change(self, collection: Collection, call: ApiRequest, body: Any) -> None:
        """Change the resource that a call's path names."""
        edit = self._check(call, await self._target(collection, call), body)
        if edit.notes:
            await self._apply(collection, call, [edit], is_bulk=False)
        elif edit.values:  # One step cannot fail half-way.
            self._require_online(call, edit.resource)
            await call.command(edit.resource.device_id, edit.values)

    def device_in_path(self, call: ApiRequest) -> str | None:
        """Return the device whose resource a call's path names, whatever its scope."""
        for name in _COLLECTIONS:
            if call.path.split("/")[2] == name:
                return self.catalog.find(name, call.params.get("id")).device_id
        return None

    def _on_change(self, collection: Collection, number: int) -> None:
        for lists in self._lists.all():
            lists.row_changed(collection, number)

    def _resource(
        self, collection: Collection, call: ApiRequest, number: object
    ) -> Resource:
        """Return a resource, or raise if it is unknown or outside the caller's scope."""
        resource = self.catalog.find(collection, number)
        call.entities.require(resource.device_id)
        return resource

    async def _find(self, collection: Collection, call: ApiRequest) -> Resource:
        await self.catalog.settle()
        return self._resource(collection, call, call.params["id"])

    async def _target(self, collection: Collection, call: ApiRequest) -> Resource:
        """Return the resource that a call's path names, in order to act on it."""
        resource = await self._find(collection, call)
        call.target(resource.device_id)
        return resource

    async def _send_list(
        self, collection: Collection, call: ApiRequest, resources: Iterable[Resource]
    ) -> web.Response:
        query = Query(call.request.query, collection)
        present = Presenter(self.catalog, base_of(call), query).present
        devices = call.entities.devices
        visible = [resource for resource in resources if resource.device_id in devices]
        selected = await query.select(resource.row for resource in visible)
        rows = [present(collection, row) for row in selected]
        title = f"{_COLLECTIONS[collection]} List"
        table = self._table(collection, call, selected)
        response = await self._replies.send(call, rows, title, table=table)
        if call.who.rights.scope and any(
            resource.device_id not in devices for resource in visible
        ):
            # An entity left the scope while the list was being filtered or written.
            return await self._send_list(collection, call, visible)
        return response

    async def _list(self, collection: Collection, call: ApiRequest) -> web.Response:
        await self.catalog.settle()
        if (
            call.request.query.keys() <= {"format", "accept"}
            and negotiate(call.request) is Format.JSON
        ):
            view, base = call.entities, base_of(call)

            def cached() -> CachedJsonList[int]:
                return self._lists.of(view).of(collection, base)

            call.find_list = lambda: cached() if self.catalog.is_settled else None
            return cached().response(call.request)
        return await self._send_list(
            collection, call, self.catalog.resources[collection].values()
        )

    async def _datapoints_of(self, call: ApiRequest) -> web.Response:
        numbers = (await self._find("devices", call)).row["datapoints"]
        return await self._send_list(
            "datapoints",
            call,
            [self.catalog.find("datapoints", number) for number in numbers],
        )

    async def _show(
        self,
        collection: Collection,
        call: ApiRequest,
        presenter: Presenter | None = None,
    ) -> web.Response:
        row = (await self._find(collection, call)).row
        presenter = presenter or self._presenter(collection, call)
        table = self._table(collection, call, [row])
        has_form = table and self._may_write(call, row)
        return await self._replies.send(
            call,
            presenter.present(collection, row),
            f"{_COLLECTIONS[collection]} Instance",
            datapoint=table[0] if has_form else None,
            table=() if has_form else table,
        )

    async def _change_one(
        self, collection: Collection, call: ApiRequest
    ) -> web.Response:
        await self._find(collection, call)
        presenter = self._presenter(collection, call)
        await self.change(collection, call, await read_body(call))
        return await self._show(collection, call, presenter)

    async def _change_many(
        self, collection: Collection, call: ApiRequest
    ) -> web.Response:
        presenter = self._presenter(collection, call)
        body = await read_body(call)
        if not isinstance(body, list) or len(body) > MAX_BULK:
            raise FieldErrors.of_body(
                f"Must be an array of at most {MAX_BULK} objects."
            )
        await self.catalog.settle()
        edits = []
        errors: dict[int, Any] = {}
        pacer = Pacer()
        for place, item in enumerate(body):
            await pacer.breathe()
            body[place] = None  # Free each item as its edit takes its place.
            try:
                number = clean(item, _ID_FIELD, ("id",))["id"]
                resource = self._resource(collection, call, number)
                edits.append(self._check(call, resource, item))
            except NotFoundError:
                errors[place] = {"id": ["Not found"]}
            except FieldErrors as err:
                errors[place] = err.body
        if errors:
            raise FieldErrors([errors.get(place, {}) for place in range(len(body))])
        await self._apply(collection, call, edits, is_bulk=True)
        await self.catalog.settle()
        now = self.catalog.resources[collection]
        rows = [
            presenter.present(collection, now[number].row)
            for edit in edits
            if (number := edit.resource.row["id"]) in now
            and edit.resource.device_id in call.entities.devices
        ]
        return await self._replies.send(call, rows, f"{_COLLECTIONS[collection]} List")

    async def _delete(self, collection: Collection, call: ApiRequest) -> web.Response:
        await self.catalog.delete(collection, await self._target(collection, call))
        return web.Response(status=HTTPStatus.NO_CONTENT)

    async def _wink(self, call: ApiRequest) -> web.Response:
        device = await self._target("devices", call)
        await self._hooks.wink(device.device_id, call.caller)
        return web.Response()

    async def _poll(self, call: ApiRequest) -> web.Response:
        device = await self._target("devices", call)
        await self._hooks.poll(device.device_id)
        return web.Response()

    def _presenter(self, collection: Collection, call: ApiRequest) -> Presenter:
        """Validate the query and Host header. Call this before changing anything."""
        query = call.request.query
        return Presenter(
            self.catalog, base_of(call), Query(query, collection) if query else None
        )

    def _table(
        self,
        collection: Collection,
        call: ApiRequest,
        rows: Iterable[Mapping[str, Any]],
    ) -> list[Row]:
        """Return the datapoints of an HTML page, each with its device's name."""
        if collection != "datapoints" or negotiate(call.request) is not Format.HTML:
            return []
        listed = self.catalog.resources["devices"]
        devices = call.entities.devices
        return [
            {**row, "device_name": devices[owner.device_id].name}
            for row in rows
            if (owner := listed.get(row["device"])) and owner.device_id in devices
        ]

    def _may_write(self, call: ApiRequest, row: Row) -> bool:
        return (
            not row["read_only"]
            and not self._access.account(call).data.get(READ_ONLY)
            and call.who.rights.access.covers(Access.CONTROL)
        )

    def _check(self, call: ApiRequest, resource: Resource, body: Any) -> Edit:
        if resource.point is None:
            return Edit(resource, clean(body, DEVICE_NOTES), {})
        if _is_unchanged_copy(resource.row, body):
            return Edit(resource, clean(body, NOTES), {})
        device = call.entities.require(resource.device_id)
        parse = partial(ids.parse, device, resource.entity, resource.point)
        fields = clean(body, NOTES | {"value": parse})
        values = fields.pop("value", {})
        return Edit(resource, fields or _NO_NOTES, values)

    def _require_online(self, call: ApiRequest, resource: Resource) -> None:
        device = call.target(resource.device_id)
        if not ids.entity_of(device, resource.entity).online:
            raise OfflineError(f"{device.name} is unavailable")

    async def _apply(
        self,
        collection: Collection,
        call: ApiRequest,
        edits: list[Edit],
        *,
        is_bulk: bool,
    ) -> None:
        # Check everything first, so that a refused request changes nothing.
        notes: dict[int, Row] = {}
        changes = []
        for edit in edits:
            row = edit.resource.row
            if edit.notes.items() <= row.items() and row["id"] not in notes:
                changes.append(edit._replace(notes={}) if edit.notes else edit)
            else:
                call.target(edit.resource.device_id)
                notes.setdefault(row["id"], {}).update(edit.notes)
                changes.append(edit)
        if notes:
            call.need(Access.MANAGE)
        commands = {place: edit for place, edit in enumerate(edits) if edit.values}
        for edit in commands.values():
            self._require_online(call, edit.resource)
        progress = Progress(call, changes, is_bulk=is_bulk)
        pacer = Pacer()
        for place, edit in commands.items():
            # Yield here, because an entity that responds at once never does.
            await pacer.breathe()
            with progress.commanding(place):
                await call.command(edit.resource.device_id, edit.values)
        if notes:
            with progress.annotating():
                await self.catalog.annotate(collection, notes)
