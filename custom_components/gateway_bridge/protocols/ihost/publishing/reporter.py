"""Registers published devices on an iHost and reports their changes."""

from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
import logging
from math import inf
import re
from typing import Any

import orjson

from ....model import (
    Capability,
    Device,
    ErrorCode,
    InvalidReplyError,
    Kind,
    Pressed,
    UnreachableError,
    Value,
    one_line,
)
from ...common.jsonio import as_dict, as_list, as_text, dig, merge
from ...common.origin import mark
from ...common.warn_once import WarnOnce
from ...serving import digest
from .. import wire
from ..api import IHostApi
from ..wire import messages
from .colors import PublishedColors
from .own_devices import REFUSALS, device_id_of, list_published, withdraw

_LOGGER = logging.getLogger(__name__)

_TAG = "gateway_bridge"
"""The tag that holds digests of a device's name and description at registration.

The digests show when a device must be registered again. The iHost's row cannot show
that, because users can rename the device in the console.
"""
_MAX_UNANSWERED = 3
"""After this many unanswered reports in a row, a device counts as ignored."""


@dataclass(slots=True)
class _ListedDevice:
    """The iHost's copy of one published device."""

    serial: str
    name: str | None
    tags: dict[str, Any]
    state: dict[str, Any]
    online: bool


def _digest(value: Any) -> str:
    return digest(orjson.dumps(value).decode())[:16]


def _is_valid(value: Value, capability: Capability) -> bool:
    """Tell whether an earlier value is still within a capability's range or options."""
    if isinstance(value, int | float):
        low = -inf if capability.minimum is None else capability.minimum
        high = inf if capability.maximum is None else capability.maximum
        return low <= value <= high
    return not capability.options or value in capability.options


class Reporter:
    """Registers, updates and removes devices, and sends nothing twice."""

    def __init__(
        self, api: IHostApi, installation: str, service_address: Callable[[], str]
    ) -> None:
        """Set up reporting. `service_address` returns the URL for directives."""
        self.api = api
        self.installation = installation
        self._service_address = service_address
        self._known: dict[str, _ListedDevice] = {}
        self._refused: set[str] = set()
        self._warn_once = WarnOnce(_LOGGER)
        self._unanswered: Counter[str] = Counter()
        self._answers = 0
        self._colors = PublishedColors()

    def serials(self) -> dict[str, str]:
        """Return the iHost's serial number for each published device."""
        return {device_id: known.serial for device_id, known in self._known.items()}

    def device_id(self, serial: Any) -> str:
        """Return the device id for an iHost serial number, or "" if it is unknown."""
        return next(
            (
                device_id
                for device_id, known in self._known.items()
                if known.serial == serial
            ),
            "",
        )

    def is_ignored(self, device_id: str) -> bool:
        """Tell whether the iHost keeps leaving a device's events unanswered."""
        return self._unanswered[device_id] >= _MAX_UNANSWERED

    def note_info(self, serial: str, info: Any) -> None:
        """Record a name or tags set on the iHost, to keep at the next registration."""
        if known := self._known.get(self.device_id(serial)):
            known.name = as_text(dig(info, "name")) or known.name
            known.tags = known.tags | as_dict(dig(info, "tags"))

    async def read_list(self) -> None:
        """Read the published devices from the iHost, and remove any duplicates."""
        known: dict[str, _ListedDevice] = {}
        for row in await list_published(self.api, self.installation):
            device_id = device_id_of(row["third_serial_number"], self.installation)
            serial = str(row["serial_number"])
            if device_id in known:
                await self._withdraw(device_id, serial)
                continue
            tags = as_dict(row.get("tags"))
            state = as_dict(row.get("state"))
            name = as_text(row.get("name"))
            online = row.get("online") is not False
            known[device_id] = _ListedDevice(serial, name, tags, state, online)
        self._known = known

    async def show(self, device: Device) -> None:
        """Update the iHost's copy of a device, and register the device if needed."""
        await self._attempt(device.id, device.name, lambda: self._show(device))

    async def show_offline(self, device_id: str) -> None:
        """Mark a device offline while its entity is missing."""
        await self._attempt(
            device_id, device_id, lambda: self._report_online(device_id, False)
        )

    async def press(self, press: Pressed) -> None:
        """Report a button press. Unlike a state, an identical one is sent again."""
        device = press.device
        if device.id not in self._known:
            # Try to register the button now. If it was refused earlier, no state change
            # will come to trigger another try.
            await self.show(device)
        bindings = wire.bind(device, self.api.version)
        state = wire.write_state(bindings, {press.key: press.gesture})
        try:
            await self._report(device.id, messages.STATE_REPORT, {"state": state})
        except REFUSALS as err:
            self._record_refusal(device.id, device.name, err)
        except UnreachableError as err:
            await self._record_unanswered(device.id, device.name, err)
        else:
            if device.id in self._known:
                del self._unanswered[device.id]

    async def remove(self, device_id: str) -> None:
        """Take a device off the iHost."""
        self._colors.forget(device_id)
        del self._unanswered[device_id]
        if known := self._known.pop(device_id, None):
            await self._withdraw(device_id, known.serial)

    async def _attempt(
        self, device_id: str, name: str, update: Callable[[], Awaitable[None]]
    ) -> None:
        """Run an update. If the iHost newly refuses it, read the list and retry once.

        The iHost may have lost the device, or applied the report despite its error.
        """
        answers = self._answers
        for is_last in (device_id in self._refused, True):
            try:
                await update()
            except (*REFUSALS, InvalidReplyError) as err:
                if isinstance(err, InvalidReplyError) or not is_last:
                    self.api.doubt()
                    await self.read_list()
                if is_last:
                    self._record_refusal(device_id, name, err)
                    return
            except UnreachableError as err:
                await self._record_unanswered(device_id, name, err)
                return
            else:
                # An update that sent nothing does not show that the iHost answers
                # again.
                if self._answers > answers:
                    del self._unanswered[device_id]
                if not self.is_ignored(device_id):
                    self._refused.discard(device_id)
                    self._warn_once.forget(device_id)
                return

    async def _record_unanswered(
        self, device_id: str, name: str, error: UnreachableError
    ) -> None:
        """Count an unanswered report, and raise unless the iHost ignores this device.

        Raising makes the publisher start again from the list. For an ignored device
        that would repeat forever, and block all the others.
        """
        if error.code == ErrorCode.TOO_MANY_REQUESTS:
            raise error  # The iHost has answered, and the device is not the cause.
        self._unanswered[device_id] += 1
        if not self.is_ignored(device_id):
            raise error
        await self.read_list()
        self._record_refusal(device_id, name, error)

    async def _show(self, device: Device) -> None:
        description = wire.write_device(device, self.api.version) | {
            "third_serial_number": mark(self.installation, device.id),
            "name": device.name[:128],
            "firmware_version": device.firmware or "0",
            "service_address": self._service_address(),
        }
        del description["state"]
        fingerprint = f"{_digest(description['name'])}-{_digest(description)}"
        await self._report_online(device.id, device.online)
        known = self._known.get(device.id)
        # Do not register an unavailable entity again, because it may not report all its
        # capabilities.
        if known is None or (device.online and known.tags.get(_TAG) != fingerprint):
            known = await self._register(device, description, fingerprint)
            await self._report_online(device.id, device.online)
        if device.online:
            await self._report_state(device, known)

    async def _register(
        self, device: Device, description: dict[str, Any], fingerprint: str
    ) -> _ListedDevice:
        bindings = wire.bind(device, self.api.version)
        name = description["name"]
        tags = {_TAG: fingerprint}
        state = wire.write_state(bindings, device.state)
        if old := self._known.get(device.id):
            if str(old.tags.get(_TAG)).startswith(_digest(name)):
                name = old.name or name
            tags = old.tags | tags
            # Register with the old values. A value that has changed must arrive as a
            # report, or it triggers no scene.
            shown = {
                key: value
                for key, binding in bindings.items()
                if key.kind is not Kind.PRESS
                and _is_valid(value := binding.read(old.state), binding.capability)
            }
            state = merge(state, wire.write_state(bindings, shown))
        endpoint = description | {"name": name, "state": state, "tags": tags}
        answer = await self.api.send_event(
            messages.DISCOVERY, {"endpoints": [endpoint]}
        )
        self._answers += 1
        added = next(iter(as_list(answer.get("endpoints"))), None)
        if (serial := as_text(dig(added, "serial_number"))) is None:
            raise InvalidReplyError("the answer has no serial number")
        known = self._known[device.id] = _ListedDevice(
            serial, name, tags, state, online=True
        )
        if old and old.serial != serial:
            await self._withdraw(device.id, old.serial)
        return known

    async def _report_online(self, device_id: str, online: bool) -> None:
        if (known := self._known.get(device_id)) and known.online != online:
            await self._report(device_id, messages.ONLINE_REPORT, {"online": online})
            known.online = online

    async def _report_state(self, device: Device, known: _ListedDevice) -> None:
        bindings = wire.bind(device, self.api.version)
        listed = wire.read_state(bindings, known.state)
        switched = self._colors.switch(device, listed)
        state: dict[str, Any] = {}
        for key, value in listed.items():
            part = bindings[key].write(device.state.get(key))
            if key == switched or part != bindings[key].write(value):
                state = merge(state, part)
        if state:
            await self._report(device.id, messages.STATE_REPORT, {"state": state})
            known.state = merge(known.state, state)
            self._colors.confirm(device.id)

    async def _report(self, device_id: str, name: str, payload: Any) -> None:
        if known := self._known.get(device_id):
            endpoint = {
                "serial_number": known.serial,
                "third_serial_number": mark(self.installation, device_id),
            }
            await self.api.send_event(name, payload, endpoint)
            self._answers += 1

    async def _withdraw(self, device_id: str, serial: str) -> None:
        try:
            await withdraw(self.api, serial)
        except REFUSALS as err:
            self._record_refusal(device_id, serial, err)

    def _record_refusal(self, device_id: str, name: str, error: Exception) -> None:
        self._refused.add(device_id)
        # The error may quote the service address, cut off partway through its secret.
        secret = self._service_address().rpartition("/")[2]
        reason = re.sub(rf"{re.escape(secret[:6])}\w*", "***", str(error))
        self._warn_once(
            device_id, "The iHost refuses the published %s: %s", one_line(name), reason
        )
