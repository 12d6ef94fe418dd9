"""Tells an iHost what it does not know yet about one published device."""

from collections.abc import Callable
from dataclasses import dataclass
import logging
from typing import Any

import orjson

from ....model import (
    Device,
    ForbiddenError,
    InvalidReplyError,
    Kind,
    NotFoundError,
    OfflineError,
    Pressed,
    RejectedError,
)
from ...jsonio import as_dict, as_list, as_text, dig, merge
from ...origin import mark
from ...serving import digest
from .. import wire
from ..api import Api
from ..wire import messages
from .listing import device_id_of, list_published, withdraw

_LOGGER = logging.getLogger(__name__)

_TAG = "gateway_bridge"
"""Holds a digest of all that a device was registered with.

The row itself cannot say whether that is still current: users rename devices there.
"""
_REFUSALS = (RejectedError, ForbiddenError, NotFoundError, OfflineError)
"""The iHost is there, and objects to this one device."""


@dataclass(slots=True)
class _Known:
    """What the iHost has of one device."""

    serial: str
    tags: dict[str, Any]
    state: dict[str, Any]
    online: bool


class Reporter:
    """Registers, updates and removes devices, and sends nothing twice."""

    def __init__(
        self, api: Api, installation: str, service_address: Callable[[], str]
    ) -> None:
        """Prepare to report for an installation that takes directives at an address."""
        self.api = api
        self.installation = installation
        self._service_address = service_address
        self._known: dict[str, _Known] = {}
        self._refused: set[str] = set()

    def serials(self) -> dict[str, str]:
        """Return the iHost's serial number for each device that it has."""
        return {device_id: it.serial for device_id, it in self._known.items()}

    def device_id(self, serial: Any) -> str:
        """Return the device that has one of the iHost's serial numbers, or nothing."""
        return next(
            (it for it, known in self._known.items() if known.serial == serial), ""
        )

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
            known[device_id] = _Known(
                serial, tags, state, row.get("online") is not False
            )
        self._known = known

    async def show(self, device: Device) -> None:
        """Bring the iHost's copy of a device to this point."""
        description = self._describe(device)
        state = description.pop("state")
        seal = digest(orjson.dumps([description, self.api.token]).decode())[:32]
        known = self._known.get(device.id)
        try:
            # An entity that is away may not say all that it can do.
            if known is None or (device.online and known.tags.get(_TAG) != seal):
                known = await self._register(device.id, description, state, seal)
            if device.online:
                await self._report_online(device.id, True)
                await self._report_state(device, known)
            else:
                await self._report_online(device.id, False)
        except _REFUSALS as err:
            self._complain(device.id, device.name, err)
        else:
            self._refused.discard(device.id)

    async def show_offline(self, device_id: str) -> None:
        """Mark a device whose entity is missing for now."""
        try:
            await self._report_online(device_id, False)
        except _REFUSALS as err:
            self._complain(device_id, device_id, err)

    async def press(self, press: Pressed) -> None:
        """Report a press. Unlike a state, the same one counts again."""
        device = press.device
        bindings = wire.bind(device, self.api.version)
        state = wire.write_state(bindings, {press.key: press.gesture})
        try:
            await self._report(device.id, messages.STATE_REPORT, {"state": state})
        except _REFUSALS as err:
            self._complain(device.id, device.name, err)

    async def remove(self, device_id: str) -> None:
        """Take a device off the iHost."""
        if known := self._known.pop(device_id, None):
            await self._withdraw(device_id, known.serial)

    def _describe(self, device: Device) -> dict[str, Any]:
        return wire.write_device(device, self.api.version) | {
            "third_serial_number": mark(self.installation, device.id),
            "name": device.name[:128],
            "firmware_version": device.firmware or "0",
            "service_address": self._service_address(),
        }

    async def _register(
        self, device_id: str, description: dict[str, Any], state: Any, seal: str
    ) -> _Known:
        old = self._known.get(device_id)
        tags = (old.tags if old else {}) | {_TAG: seal}
        endpoint = description | {"state": state, "tags": tags}
        answer = await self.api.send_event(
            messages.DISCOVERY, {"endpoints": [endpoint]}
        )
        added = next(iter(as_list(answer.get("endpoints"))), None)
        if (serial := as_text(dig(added, "serial_number"))) is None:
            raise InvalidReplyError("the answer has no serial number")
        known = self._known[device_id] = _Known(serial, tags, state, online=True)
        if old and old.serial != serial:
            await self._withdraw(device_id, old.serial)
        return known

    async def _report_online(self, device_id: str, online: bool) -> None:
        if (known := self._known.get(device_id)) and known.online != online:
            await self._report(device_id, messages.ONLINE_REPORT, {"online": online})
            known.online = online

    async def _report_state(self, device: Device, known: _Known) -> None:
        state: dict[str, Any] = {}
        for key, binding in wire.bind(device, self.api.version).items():
            if key.kind is not Kind.PRESS:
                part = binding.write(device.state.get(key))
                if part != binding.write(binding.read(known.state)):
                    state = merge(state, part)
        if state:
            await self._report(device.id, messages.STATE_REPORT, {"state": state})
            known.state = merge(known.state, state)

    async def _report(self, device_id: str, name: str, payload: Any) -> None:
        if known := self._known.get(device_id):
            endpoint = {
                "serial_number": known.serial,
                "third_serial_number": mark(self.installation, device_id),
            }
            try:
                await self.api.send_event(name, payload, endpoint)
            except _REFUSALS:
                # It may have lost the device, so the next change registers it again.
                known.tags = known.tags | {_TAG: None}
                raise

    async def _withdraw(self, device_id: str, serial: str) -> None:
        try:
            await withdraw(self.api, serial)
        except _REFUSALS as err:
            self._complain(device_id, serial, err)

    def _complain(self, device_id: str, name: str, error: Exception) -> None:
        if device_id not in self._refused:
            self._refused.add(device_id)
            # A refusal may quote the service address, which ends in a secret.
            secret = self._service_address().rpartition("/")[2]
            reason = str(error).replace(secret, "***")
            _LOGGER.warning("The iHost refuses the published %s: %s", name, reason)
