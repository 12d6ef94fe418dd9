"""Tells an iHost what it does not know yet about one published device."""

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
"""Holds digests of the name, and of all else, that a device was registered with.

The row itself cannot say whether those are still current: users rename devices there.
"""
_MAX_UNANSWERED = 3
"""An iHost that answers all else but ignores a device this often is refusing it."""


@dataclass(slots=True)
class _Known:
    """What the iHost has of one device."""

    serial: str
    name: str | None
    tags: dict[str, Any]
    state: dict[str, Any]
    online: bool


def _digest(value: Any) -> str:
    return digest(orjson.dumps(value).decode())[:16]


def _is_possible(value: Value, capability: Capability) -> bool:
    """Tell whether an earlier value is still among a capability's options."""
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
        """Prepare to report for an installation that takes directives at an address."""
        self.api = api
        self.installation = installation
        self._service_address = service_address
        self._known: dict[str, _Known] = {}
        self._refused: set[str] = set()
        self._warn_once = WarnOnce(_LOGGER)
        self._unanswered: Counter[str] = Counter()
        self._answers = 0
        self._colors = PublishedColors()

    def serials(self) -> dict[str, str]:
        """Return the iHost's serial number for each device that it has."""
        return {device_id: it.serial for device_id, it in self._known.items()}

    def device_id(self, serial: Any) -> str:
        """Return the device that has one of the iHost's serial numbers, or nothing."""
        return next(
            (it for it, known in self._known.items() if known.serial == serial), ""
        )

    def is_ignored(self, device_id: str) -> bool:
        """Tell whether the iHost keeps leaving a device's events unanswered."""
        return self._unanswered[device_id] >= _MAX_UNANSWERED

    def note_info(self, serial: str, info: Any) -> None:
        """Take in a name or tags from the iHost, to keep when registering again."""
        if known := self._known.get(self.device_id(serial)):
            known.name = as_text(dig(info, "name")) or known.name
            known.tags = known.tags | as_dict(dig(info, "tags"))

    async def read_list(self) -> None:
        """Learn what the iHost has, and remove any device that it has twice."""
        known: dict[str, _Known] = {}
        for row in await list_published(self.api, self.installation):
            device_id = device_id_of(row["third_serial_number"], self.installation)
            serial = str(row["serial_number"])
            if device_id in known:
                await self._withdraw(device_id, serial)
                continue
            tags, state = as_dict(row.get("tags")), as_dict(row.get("state"))
            name, online = as_text(row.get("name")), row.get("online") is not False
            known[device_id] = _Known(serial, name, tags, state, online)
        self._known = known

    async def show(self, device: Device) -> None:
        """Bring the iHost's copy of a device to this point."""
        await self._attempt(device.id, device.name, lambda: self._show(device))

    async def show_offline(self, device_id: str) -> None:
        """Mark a device whose entity is missing for now."""
        await self._attempt(
            device_id, device_id, lambda: self._report_online(device_id, False)
        )

    async def press(self, press: Pressed) -> None:
        """Report a press. Unlike a state, the same one counts again."""
        device = press.device
        if device.id not in self._known:
            await self.show(device)  # A refused button has no other change to wait for.
        bindings = wire.bind(device, self.api.version)
        state = wire.write_state(bindings, {press.key: press.gesture})
        try:
            await self._report(device.id, messages.STATE_REPORT, {"state": state})
        except REFUSALS as err:
            self._record_refusal(device.id, device.name, err)
        except UnreachableError as err:
            await self._count_silence(device.id, device.name, err)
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
        """Make an update. After a new objection, try once more from a fresh list.

        The iHost may have lost the device, or taken a report despite its answer.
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
                await self._count_silence(device_id, name, err)
                return
            else:
                # An update that had nothing to send proves nothing.
                if self._answers > answers:
                    del self._unanswered[device_id]
                if not self.is_ignored(device_id):
                    self._refused.discard(device_id)
                    self._warn_once.forget(device_id)
                return

    async def _count_silence(
        self, device_id: str, name: str, error: UnreachableError
    ) -> None:
        """Raise, unless the iHost is there and ignores just this device."""
        # Starting over would otherwise never get past it.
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
        seal = f"{_digest(description['name'])}-{_digest(description)}"
        await self._report_online(device.id, device.online)
        known = self._known.get(device.id)
        # An entity that is away may not say all that it can do.
        if known is None or (device.online and known.tags.get(_TAG) != seal):
            known = await self._register(device, description, seal)
            await self._report_online(device.id, device.online)
        if device.online:
            await self._report_state(device, known)

    async def _register(
        self, device: Device, description: dict[str, Any], seal: str
    ) -> _Known:
        bindings = wire.bind(device, self.api.version)
        name, tags = description["name"], {_TAG: seal}
        state = wire.write_state(bindings, device.state)
        if old := self._known.get(device.id):
            if str(old.tags.get(_TAG)).startswith(_digest(name)):
                name = old.name or name
            tags = old.tags | tags
            # A value that has changed meanwhile needs a report, or it fires no scene.
            shown = {
                key: value
                for key, binding in bindings.items()
                if key.kind is not Kind.PRESS
                and _is_possible(value := binding.read(old.state), binding.capability)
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
        known = self._known[device.id] = _Known(serial, name, tags, state, online=True)
        if old and old.serial != serial:
            await self._withdraw(device.id, old.serial)
        return known

    async def _report_online(self, device_id: str, online: bool) -> None:
        if (known := self._known.get(device_id)) and known.online != online:
            await self._report(device_id, messages.ONLINE_REPORT, {"online": online})
            known.online = online

    async def _report_state(self, device: Device, known: _Known) -> None:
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
