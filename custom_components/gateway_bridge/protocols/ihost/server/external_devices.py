"""The devices that callers have brought, as a gateway and as part of the list."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, override

import aiohttp

from ....model import InvalidValueError, Kind, NotFoundError, Pressed, Storage, Values
from ... import serving
from ...common import schema
from ...common.jsonio import as_dict, merge
from ...common.tasks import Spawn, spawn_logged
from ...serving import ApiRequest, confirm_caller, unchecked
from .. import wire
from ..wire import messages
from .broadcaster import DeviceBroadcaster
from .cameras import Cameras, require_own_stream
from .debug_log import DebugLog
from .directives import send_directive
from .external_device import ExternalDevice
from .external_store import ExternalDeviceStore, Presses
from .tags import merge_tags
from .tokens import AccessTokens

_SETTINGS = schema.items(
    schema.fields(
        {"capability": schema.text(64)},
        {
            "name": schema.text(64),
            "permission": schema.text(16),
            "settings": schema.mapping,
            "configuration": schema.mapping,
        },
    ),
    maximum=256,
)


class ExternalDevices(serving.ExternalDeviceSource):
    """Carries out what Home Assistant and other callers want of those devices."""

    def __init__(
        self,
        storage: Storage,
        feed: DeviceBroadcaster,
        clients: AccessTokens,
        session: aiohttp.ClientSession,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Open the stored devices."""
        super().__init__()
        self._clients = clients
        self._session = session
        self.log = DebugLog(clients.find)
        self.roster = ExternalDeviceStore(storage, feed, self._on_change, spawn=spawn)
        self.cameras = Cameras(self.roster, clients)
        for guest in self.roster.guests.values():
            self._put(guest.device)

    def ids(self) -> Iterable[str]:
        """Return the serial numbers."""
        return self.roster.guests

    def has(self, serial: str) -> bool:
        """Tell whether a serial number is one of those."""
        return serial in self.roster.guests

    def row(self, serial: str, version: int) -> dict[str, Any]:
        """Return a device as it is listed."""
        return self.roster.require(serial).row(version)

    @override
    async def set(self, device_id: str, values: Values) -> None:
        await self._command(self.roster.require(device_id), values, {})

    @override
    async def delete(self, device_id: str) -> None:
        async with self.roster.edit() as guests:
            del guests[self.roster.require(device_id).serial]

    async def update(
        self, call: ApiRequest, serial: str, version: int, body: Mapping[str, Any]
    ) -> None:
        """Apply a device update, once all of it has been checked."""
        guest = self.roster.require(serial)
        values, unknown = _parse_command(guest, version, body.get("state", {}))
        merge_tags(guest.mirror.row["tags"], body.get("tags", {}))
        fields = {"name": body["name"]} if "name" in body else {}
        target = None
        if body.get("configuration") or body.get("capabilities"):
            if guest.is_camera:
                target, stream = await self.cameras.readdress(call, guest, body)
                fields |= stream
            else:
                fields["capabilities"] = await self._configure(guest, version, body)
        if values or unknown:
            await self._command(guest, values, unknown)
        if fields or "tags" in body:
            async with self.roster.edit() as guests:
                guest = self.roster.require(serial)
                tags = merge_tags(guest.mirror.row["tags"], body.get("tags", {}))
                guest = guest.with_fields(fields | {"tags": tags})
                if target:
                    require_own_stream(guest, guests)
                guests[serial] = replace(guest, target=target or guest.target)

    async def query(self, serial: str, version: int, name: str, query: Any) -> Any:
        """Ask a third party about one capability, such as for its energy history."""
        guest = self.roster.require(serial)
        if guest.is_camera or not any(wire.entries(guest.mirror.row, name)):
            raise InvalidValueError("capability", "one of this device's")
        answer = await self._send(guest, messages.QUERY, {"state": {name: query}})
        return as_dict(as_dict(answer.get("state")).get(name))

    async def drop_orphans(self) -> None:
        """Take offline the devices whose clients can no longer report for them."""
        for guest in tuple(self.roster.guests.values()):
            if not (guest.is_camera or self._clients.exists(guest.owner.client_id)):
                with suppress(NotFoundError):
                    await self.roster.report_online(guest.serial, False)

    async def _command(
        self, guest: ExternalDevice, values: Values, unknown: Mapping[str, Any]
    ) -> None:
        guest.device.check(values)
        bindings = guest.mirror.bindings
        *first, last = wire.write_commands(guest.device, bindings, values)
        for state in (*first, last | dict(unknown)):
            await self._send(guest, messages.UPDATE, {"state": state})
        # The answer says that it is done, but a report since then says it better.
        if now := self.roster.guests.get(guest.serial):
            done = {
                key: value
                for key, value in values.items()
                if bindings[key].capability.readable
                and key.kind is not Kind.PRESS
                and now.device.state.get(key) == guest.device.state.get(key)
            }
            with unchecked(), suppress(NotFoundError):
                state = wire.write_state(bindings, done)
                await self.roster.report_state(now.serial, state)

    async def _configure(
        self, guest: ExternalDevice, version: int, body: Mapping[str, Any]
    ) -> list[dict[str, Any]]:
        """Have a third party change settings, and return its capabilities then."""
        if version != guest.version or body.get("configuration"):
            field = "configuration" if body.get("configuration") else "capabilities"
            raise InvalidValueError(field, "left out for this device")
        changes = schema.check(_SETTINGS, body["capabilities"], "capabilities")
        entries = guest.mirror.row["capabilities"]
        by_id = {_entry_id(change): change for change in changes}
        if by_id.keys() - map(_entry_id, entries):
            raise InvalidValueError("capabilities", "some of this device's")
        await self._send(guest, messages.CONFIGURE, {"capabilities": changes})
        return [
            merge(it, by_id.get(_entry_id(it), {})) | {"permission": it["permission"]}
            for it in entries
        ]

    async def _send(
        self, guest: ExternalDevice, name: str, payload: Any
    ) -> dict[str, Any]:
        confirm_caller()
        return await send_directive(self._session, self.log, guest, name, payload)

    def _on_change(
        self, serial: str, guest: ExternalDevice | None, presses: Presses
    ) -> None:
        if guest is None:
            self.log.forget(serial)
            self._drop(serial)
            return
        self._put(device := guest.device)
        for key, gesture in presses:
            self._emit(Pressed(device, key, gesture))


def _entry_id(entry: Mapping[str, Any]) -> tuple[str, str | None]:
    return entry["capability"], entry.get("name")


def _parse_command(
    guest: ExternalDevice, version: int, state: Mapping[str, Any]
) -> tuple[Values, dict[str, Any]]:
    """Return a command's values, and the part that only the third party can judge."""
    device, bindings = guest.device, guest.mirror.bindings
    if version != guest.version:
        bindings = wire.endpoints.rebind(guest.mirror, version)
        return wire.parse_command(device, bindings, state), {}
    # A radio bridge takes a press as a command, with names of its own for the buttons.
    bound = {
        it.trait.capability for key, it in bindings.items() if key.kind != Kind.PRESS
    }
    unknown = {
        name: schema.check(schema.mapping, state[name], f"state.{name}")
        for entry in guest.mirror.row["capabilities"]
        if (name := entry["capability"]) in state
        and name not in bound
        and wire.read_permission(entry)[0]
    }
    known = {name: content for name, content in state.items() if name not in unknown}
    return wire.parse_command(device, bindings, known), unknown
