"""Serial numbers that the owner sets, or imports from an iHost.

The entities of one serial number are one device, as its channels and capabilities.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast, override

from ....model import (
    HUB_ID,
    WRITABLE,
    Category,
    Client,
    Device,
    InvalidReplyError,
    InvalidValueError,
    Key,
    Kind,
    Phrase,
    RejectedError,
    Value,
    Values,
)
from ...common import schema
from ...common.jsonio import as_number, as_text, dig
from ...serving.id_rules import (
    AssignedId,
    IdRules,
    Member,
    OldDevice,
    ServedId,
    Shape,
    is_control,
)
from ..client import IHostClient
from ..publishing.own_devices import device_id_of, is_published
from ..wire import shapes
from ..wire.codecs import NumberCodec
from ..wire.shapes import POWER
from . import channels

SECURITY_ID = "security"
"""The id of an imported iHost's alarm panel, which no route has in its path."""

_FAN = Key(Kind.ON_OFF, "2")
_ALONE = {Category.ALARM, Category.CAMERA}
_FAHRENHEIT = "°F"


class IHostIds(IdRules):
    """A device is any number of entities that provide different capabilities."""

    combines = True

    @override
    def key_of(self, served_id: ServedId, device: Device | None, shape: Shape) -> str:
        if served_id == "discovery":
            raise InvalidValueError(
                "id", Phrase("anything but discovery, which is a route")
            )
        return super().key_of(served_id, device, shape)

    @override
    def checked_shape(self, shape: Shape) -> Shape:
        return shape and schema.check(shapes.SHAPE, shape, "shape")

    @override
    def checked_channel(self, device: Device, channel: str, shape: Shape) -> str:
        layout = shapes.layout_of(shape) if shape else None
        return super().checked_channel(device, channels.spelled(channel, layout), shape)

    @override
    def keys_of(self, device: Device, channel: str, shape: Shape) -> Mapping[Key, Key]:
        if shape:
            return channels.keys_in(shapes.layout_of(shape), device, channel)
        return channels.keys_without_shape(device, channel)

    @override
    def overlap(
        self, one: tuple[Device, str], other: tuple[Device, str], shape: Shape
    ) -> bool:
        if not shape:
            if {one[0].category, other[0].category} & _ALONE:
                return True
            # On a device with channels, `power` switches them all.
            are_controls = is_control(one[0]) and is_control(other[0])
            if are_controls and not (one[1] and other[1]):
                return True
        return super().overlap(one, other, shape)

    @override
    def combine(
        self, key: str, assigned: AssignedId, members: Sequence[Member]
    ) -> Device:
        device = super().combine(key, assigned, members)
        # A setting or a battery does not say what a device is, or that it is online.
        own = [m.device for m in members if not all(map(channels.is_named, m.keys))]
        main = [each for each in own if each.category is not Category.SENSOR] or own
        if main:
            online = any(each.online for each in main)
            device = replace(device, category=main[0].category, online=online)
        if assigned.shape:
            device = _with_named_values(device, shapes.layout_of(assigned.shape))
        elif gangs := _gangs(device):
            device = replace(device, category=_category_of_gangs(gangs, members))
        if gangs := _switched_together(device, assigned.shape):
            known = [on for gang in gangs if (on := device.flag(*gang)) is not None]
            device = replace(
                device,
                capabilities={POWER: WRITABLE, **device.capabilities},
                state={POWER: any(known) if known else None, **device.state},
            )
        return device

    @override
    def split(
        self, assigned: AssignedId, members: Sequence[Member], values: Values
    ) -> dict[str, Values]:
        is_for_gangs = POWER in values and not any(POWER in m.keys for m in members)
        if not (
            is_for_gangs or any(key.kind is Kind.TARGET_TEMPERATURE for key in values)
        ):
            return super().split(assigned, members, values)
        device = super().combine("", assigned, members)
        wanted = dict(values)
        if is_for_gangs:
            gangs = _switched_together(device, assigned.shape)
            wanted = dict.fromkeys(gangs, values[POWER]) | wanted
        for key in wanted.keys() & _in_fahrenheit(device):
            wanted[key] = round(cast(float, wanted[key]) * 1.8 + 32, 1)
        return super().split(assigned, members, wanted)

    @override
    async def read(self, client: Client) -> Sequence[OldDevice]:
        assert isinstance(client, IHostClient)
        rows = _by_serial(await client.api.list_devices())
        in_v1: Mapping[str, Any] = {}
        if client.api.version > 1:
            # Without this list, the rows are converted for callers of version 1.
            with suppress(RejectedError, InvalidReplyError):
                in_v1 = _by_serial(await client.api.list_devices(version=1))
        old_devices = [
            _old_device(client, serial, row, in_v1.get(serial))
            for serial, row in rows.items()
        ]
        security = Key(Kind.SECURITY)
        if (hub := client.devices.get(HUB_ID)) and security in hub.capabilities:
            old_devices.append(OldDevice(SECURITY_ID, None, {}, HUB_ID, {security: ""}))
        return old_devices


def _by_serial(rows: list[Any]) -> dict[str, Any]:
    return {
        serial: row for row in rows if (serial := as_text(dig(row, "serial_number")))
    }


def _old_device(
    client: IHostClient, serial: str, row: dict[str, Any], in_v1: dict[str, Any] | None
) -> OldDevice:
    shape = shapes.read(row, in_v1)
    name = as_text(row.get("name")) or as_text(row.get("model"))
    installation = client.publisher.installation
    if is_published(row, installation):
        own_id = device_id_of(row["third_serial_number"], installation)
        return OldDevice(serial, name, shape, serial, {}, published_id=own_id)
    keys = channels.served_keys(shapes.layout_of(shape))
    kinds = {key.kind for key in keys}
    # These have sensors of their own, but the climate entity reports them too.
    repeated = {Kind.TEMPERATURE} if kinds & channels.CLIMATE else set()
    if Kind.THERMOSTAT_MODE in kinds:
        repeated.add(Kind.HEATING)
    found = {key: channels.channel_of(key) for key in keys if key.kind not in repeated}
    return OldDevice(serial, name, shape, serial, found)


def _gangs(device: Device) -> list[Key]:
    return [
        key
        for key, capability in device.capabilities.items()
        if key.kind is Kind.ON_OFF and key.channel.isdigit() and capability.writable
    ]


def _switched_together(device: Device, shape: Shape) -> list[Key]:
    """Return the channels that `power` switches. None may be without its entity."""
    gangs = _gangs(device)
    if POWER in device.capabilities:
        return []
    if not shape:
        return [] if device.category is Category.FAN else gangs
    layout = shapes.layout_of(shape)
    is_for_all = POWER in layout.bindings and POWER not in layout.device.capabilities
    return gangs if is_for_all and set(_gangs(layout.device)) <= set(gangs) else []


def _category_of_gangs(gangs: list[Key], members: Sequence[Member]) -> Category:
    """Return what a device with channels is. A fan-light has its fan on channel 2."""
    categories = {key: m.device.category for m in members for key in m.keys}
    if categories.get(_FAN) is Category.FAN:
        return Category.FAN
    are_outlets = all(categories[gang] is Category.PLUG for gang in gangs)
    return Category.PLUG if are_outlets else Category.SWITCH


def _in_fahrenheit(device: Device) -> set[Key]:
    """Return the setpoints that come from a number entity which is shown in °F."""
    return {
        key
        for key, capability in device.capabilities.items()
        if key.kind is Kind.TARGET_TEMPERATURE and capability.unit == _FAHRENHEIT
    }


def _with_named_values(device: Device, layout: shapes.Layout) -> Device:
    """Give the values on named channels the type and unit of their capabilities."""
    state: dict[Key, Value] = {}
    capabilities = dict(device.capabilities)
    for key in filter(channels.is_named, device.state):
        binding = layout.bindings.get(key)
        if binding and isinstance(binding.trait.codec, NumberCodec):
            # A sensor without a unit reports its number as text.
            state[key] = as_number(device.state[key])
    for key in _in_fahrenheit(device):
        # The entity checks its own limits, after the value has been converted.
        capabilities[key] = replace(capabilities[key], minimum=None, maximum=None)
        if (degrees := as_number(state.get(key))) is not None:
            state[key] = round((degrees - 32) / 1.8, 1)
    return replace(device.with_state(state), capabilities=capabilities)
