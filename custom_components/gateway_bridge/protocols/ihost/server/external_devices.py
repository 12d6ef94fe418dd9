"""The external devices, as entities in Home Assistant and as rows in the API."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, override

import aiohttp

from ....model import (
    InvalidValueError,
    Kind,
    NotFoundError,
    Pressed,
    Storage,
    StorageError,
    Values,
)
from ... import serving
from ...common import schema
from ...common.jsonio import as_dict, merge
from ...common.tasks import Spawn, spawn_logged
from ...serving import ApiRequest, confirm_caller, unchecked
from .. import wire
from ..redact import redact
from ..wire import messages
from .broadcaster import DeviceBroadcaster
from .cameras import Cameras, require_own_stream, visible_to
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
    """Carries out commands for external devices, from Home Assistant or callers."""

    def __init__(
        self,
        storage: Storage,
        feed: DeviceBroadcaster,
        clients: AccessTokens,
        session: aiohttp.ClientSession,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Load the stored devices."""
        super().__init__()
        self.tokens = clients
        self._session = session
        self.log = DebugLog(clients.find)
        self.roster = ExternalDeviceStore(storage, feed, self._on_change, spawn=spawn)
        self.cameras = Cameras(self.roster, clients)
        for external in self.roster.guests.values():
            self._put(external.device)

    def ids(self) -> Iterable[str]:
        """Return the serial numbers."""
        return self.roster.guests

    def has(self, serial: str) -> bool:
        """Return whether a serial number belongs to an external device."""
        return serial in self.roster.guests

    def row(self, serial: str, version: int) -> dict[str, Any]:
        """Return a device's row in the device list."""
        return self.roster.require(serial).row(version)

    @override
    def record(self, device_id: str) -> dict[str, Any] | None:
        external = self.roster.guests.get(device_id)
        return redact(external.mirror.row) if external else None

    @override
    async def set(self, device_id: str, values: Values) -> None:
        await self._command(self.roster.require(device_id), values, {})

    @override
    async def delete(self, device_id: str) -> None:
        async with self.roster.edit() as devices:
            del devices[self.roster.require(device_id).serial]

    async def update(
        self, call: ApiRequest, serial: str, version: int, body: Mapping[str, Any]
    ) -> None:
        """Validate a whole device update, then apply it."""
        external = self.roster.require(serial)
        values, unknown = _parse_command(external, version, body.get("state", {}))
        merge_tags(external.mirror.row["tags"], body.get("tags", {}))
        fields = {"name": body["name"]} if "name" in body else {}
        target = None
        if body.get("configuration") or body.get("capabilities"):
            if external.is_camera:
                target, stream = await self.cameras.readdress(call, external, body)
                fields |= stream
            else:
                fields["capabilities"] = await self._configure(external, version, body)
        if values or unknown:
            await self._command(external, values, unknown)
        if fields or "tags" in body:
            async with self.roster.edit() as devices:
                external = self.roster.require(serial)
                tags = merge_tags(external.mirror.row["tags"], body.get("tags", {}))
                external = external.with_fields(fields | {"tags": tags})
                if target:
                    require_own_stream(external, visible_to(call, devices))
                devices[serial] = replace(external, target=target or external.target)

    async def query(self, serial: str, version: int, name: str, query: Any) -> Any:
        """Ask a device's add-on about one capability, such as its energy history."""
        external = self.roster.require(serial)
        if external.is_camera or not any(wire.entries(external.mirror.row, name)):
            raise InvalidValueError("capability", "one of this device's")
        answer = await self._send(external, messages.QUERY, {"state": {name: query}})
        return as_dict(as_dict(answer.get("state")).get(name))

    async def drop_orphans(self) -> None:
        """Mark third-party devices as offline if their owner has been revoked."""
        for external in tuple(self.roster.guests.values()):
            if not (external.is_camera or self.tokens.exists(external.owner.client_id)):
                with suppress(NotFoundError, StorageError):
                    await self.roster.report_online(external.serial, False)

    async def _command(
        self, external: ExternalDevice, values: Values, unknown: Mapping[str, Any]
    ) -> None:
        external.device.check(values)
        bindings = external.mirror.bindings
        updates = external.mirror.requests(values)
        if unknown:
            # Only a caller's command has these, and it has no settings.
            updates[-1] = {"state": updates[-1]["state"] | dict(unknown)}
        for update in updates:
            if "state" in update:
                await self._send(external, messages.UPDATE, update)
            else:
                await self._send(external, messages.CONFIGURE, update)
                await self._store_settings(external.serial, update["capabilities"])
        # The add-on accepted the command, so assume the new values. Skip any value that
        # it has reported in the meantime, because the report is more accurate.
        if current := self.roster.guests.get(external.serial):
            done = {
                key: value
                for key, value in values.items()
                if key in bindings
                and bindings[key].capability.readable
                and key.kind is not Kind.PRESS
                and current.device.state.get(key) == external.device.state.get(key)
            }
            with unchecked(), suppress(NotFoundError):
                state = wire.write_state(bindings, done)
                await self.roster.report_state(current.serial, state)

    async def _configure(
        self, external: ExternalDevice, version: int, body: Mapping[str, Any]
    ) -> list[dict[str, Any]]:
        """Send new settings to the add-on, and return the updated capabilities."""
        if body.get("configuration"):
            raise InvalidValueError("configuration", "left out for this device")
        changes = schema.check(_SETTINGS, body["capabilities"], "capabilities")
        entries = external.mirror.row["capabilities"]
        if set(map(_entry_id, changes)) - set(map(_entry_id, entries)):
            raise InvalidValueError("capabilities", "some of this device's")
        changes = wire.settings.for_device(
            external.mirror.row, changes, version, external.version
        )
        await self._send(external, messages.CONFIGURE, {"capabilities": changes})
        return _with_settings(entries, changes)

    async def _store_settings(self, serial: str, changes: list[dict[str, Any]]) -> None:
        """Store the settings that an add-on has accepted."""
        async with self.roster.edit() as devices:
            external = self.roster.require(serial)
            entries = _with_settings(external.mirror.row["capabilities"], changes)
            devices[serial] = external.with_fields({"capabilities": entries})

    async def _send(
        self, external: ExternalDevice, name: str, payload: Any
    ) -> dict[str, Any]:
        confirm_caller()
        return await send_directive(self._session, self.log, external, name, payload)

    def _on_change(
        self, serial: str, external: ExternalDevice | None, presses: Presses
    ) -> None:
        if external is None:
            self.log.forget(serial)
            self._drop(serial)
            return
        self._put(device := external.device)
        for key, gesture in presses:
            self._emit(Pressed(device, key, gesture))


def _entry_id(entry: Mapping[str, Any]) -> tuple[str, str | None]:
    return entry["capability"], entry.get("name")


def _with_settings(
    entries: list[dict[str, Any]], changes: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """Return capability entries with new settings, and their own permissions."""
    by_id = {_entry_id(change): change for change in changes}
    return [
        merge(entry, by_id.get(_entry_id(entry), {}))
        | {"permission": entry["permission"]}
        for entry in entries
    ]


def _parse_command(
    external: ExternalDevice, version: int, state: Mapping[str, Any]
) -> tuple[Values, dict[str, Any]]:
    """Split a command into model values and capabilities that the model lacks.

    The second part is passed to the add-on without checking its content.
    """
    device = external.device
    bindings = external.mirror.bindings
    if version != external.version:
        bindings = wire.endpoints.rebind(external.mirror, version)
        return wire.parse_command(device, bindings, state), {}
    # Pass presses on unparsed. A radio bridge accepts a press as a command, and has its
    # own names for the buttons.
    bound = {
        binding.trait.capability
        for key, binding in bindings.items()
        if key.kind != Kind.PRESS
    }
    unknown = {
        name: schema.check(schema.mapping, state[name], f"state.{name}")
        for entry in external.mirror.row["capabilities"]
        if (name := entry["capability"]) in state
        and name not in bound
        and wire.read_permission(entry)[0]
    }
    known = {name: content for name, content in state.items() if name not in unknown}
    return wire.parse_command(device, bindings, known), unknown
