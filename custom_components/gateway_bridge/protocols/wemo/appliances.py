"""The WeMo devices that are not plugs: what each reports, and how it is controlled."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from html import escape, unescape
import re
from typing import ClassVar, override

from ...model import (
    READ_ONLY,
    WRITABLE,
    WRITE_ONLY,
    Capability,
    Device,
    InvalidReplyError,
    Key,
    Kind,
    Phrase,
    RejectedError,
    UnsupportedError,
    Value,
    Values,
)
from ..common.jsonio import as_number
from .connection import WemoConnection

FAN_MODES = dict(enumerate(("off", "minimum", "low", "medium", "high", "maximum")))
HUMIDITIES = dict(enumerate((45, 50, 55, 60, 100)))
WATER_LEVELS = ("empty", "low", "good")
NEW_FILTER = 60480
COOKING_MODES = {0: "off", 50: "warm", 51: "low", 52: "high"}
BREW_STATES = dict(
    enumerate(
        (
            "refill",
            "place_carafe",
            "refill_water",
            "ready",
            "brewing",
            "brewed",
            "cleaning",
            "soaking",
            "carafe_removed",
        )
    )
)

_ATTRIBUTE = re.compile(r"<name>([^<]*)</name>\s*<value>([^<]*)</value>")

type _Features = dict[Kind, tuple[Capability, Value]]


class Appliance(ABC):
    """Reads and controls one WeMo through its connection."""

    def __init__(self, connection: WemoConnection, udn: str) -> None:
        """Start with nothing known."""
        self._connection = connection
        self._udn = udn

    @abstractmethod
    async def read(self) -> bool:
        """Read the state. Return whether it has a change that an event should bring."""

    @abstractmethod
    def take_event(self, name: str, value: str) -> bool:
        """Store an event's value. Return whether the state must be read again."""

    @abstractmethod
    def devices(self, bare: Device) -> list[Device]:
        """Return the WeMo with its capabilities added, then the devices behind it."""

    async def write(self, device_id: str, values: Values) -> None:
        """Send values that have been checked against the device's capabilities."""
        raise UnsupportedError(Phrase("this WeMo is read-only"))


class _SingleAppliance(Appliance):
    """One device, whose state is a set of named numbers."""

    _request: ClassVar = ("deviceevent", "GetAttributes")
    _main: ClassVar[str]
    """The number that every valid reply has."""

    def __init__(self, connection: WemoConnection, udn: str) -> None:
        super().__init__(connection, udn)
        self._numbers: dict[str, float] = {}

    @abstractmethod
    def _features(self) -> _Features:
        """Return each capability with its value."""

    @override
    async def read(self) -> bool:
        numbers = _read_numbers(await self._connection.call(*self._request))
        if self._main not in numbers:
            raise InvalidReplyError("the WeMo's reply has no state")
        before = self._numbers.get(self._main)
        self._numbers = numbers
        return before != numbers[self._main]

    @override
    def take_event(self, name: str, value: str) -> bool:
        self._numbers |= _read_numbers({name: value})
        return False

    @override
    def devices(self, bare: Device) -> list[Device]:
        features = {Key(kind): pair for kind, pair in self._features().items()}
        return [with_features(bare, features)]

    def _meaning[T](self, name: str, meanings: Mapping[int, T]) -> T | None:
        return meanings.get(int(self._numbers.get(name, -1)))

    async def _set_attributes(self, *, once: bool = False, **numbers: int) -> None:
        attributes = "".join(
            f"<attribute><name>{name}</name><value>{number}</value></attribute>"
            for name, number in numbers.items()
        )
        send = self._connection.call_once if once else self._connection.call
        await send("deviceevent", "SetAttributes", attributeList=escape(attributes))


class MotionSensor(_SingleAppliance):
    """A motion sensor."""

    _request = ("basicevent", "GetBinaryState")
    _main = "BinaryState"

    @override
    def _features(self) -> _Features:
        motion = self._meaning("BinaryState", {0: False, 1: True})
        return {Kind.MOTION: (READ_ONLY, motion)}


class Maker(_SingleAppliance):
    """A relay and a sensor input.

    In momentary mode the relay may drive a garage door. It is then a button instead of
    a switch, so that no timer can run it.
    """

    _main = "Switch"

    @override
    def _features(self) -> _Features:
        features: _Features = {}
        if (mode := self._numbers.get("SwitchMode")) == 0:
            on = self._meaning("Switch", {0: False, 1: True})
            features[Kind.ON_OFF] = (WRITABLE, on)
        elif mode is not None:
            features[Kind.RUN] = (WRITE_ONLY, None)
        if self._numbers.get("SensorPresent"):
            triggered = self._meaning("Sensor", {0: True, 1: False})
            features[Kind.DETECTED] = (READ_ONLY, triggered)
        return features

    @override
    async def write(self, device_id: str, values: Values) -> None:
        # Reading is safe to repeat, so it finds a port that has moved. It also shows
        # whether the mode has changed since the last poll.
        await self.read()
        [(key, on)] = values.items()
        if key.kind not in self._features():
            raise RejectedError(Phrase("the Maker's relay mode has changed"))
        await self._connection.call_once(
            "basicevent", "SetBinaryState", BinaryState=int(bool(on))
        )


class Humidifier(_SingleAppliance):
    """The Holmes humidifier."""

    _main = "FanMode"

    @override
    def _features(self) -> _Features:
        life = self._numbers.get("FilterLife")
        water = self._meaning("NoWater", {1: "empty"}) or self._meaning(
            "WaterAdvise", {0: "good", 1: "low"}
        )
        return {
            Kind.TARGET_HUMIDITY: (
                Capability(writable=True, minimum=45, maximum=100, step=5),
                self._meaning("DesiredHumidity", HUMIDITIES),
            ),
            Kind.FAN_MODE: (
                Capability(writable=True, options=tuple(FAN_MODES.values())),
                self._meaning("FanMode", FAN_MODES),
            ),
            Kind.HUMIDITY: (READ_ONLY, self._numbers.get("CurrentHumidity")),
            Kind.WATER_LEVEL: (Capability(options=WATER_LEVELS), water),
            Kind.FILTER_LIFE: (
                READ_ONLY,
                None if life is None else round(life / NEW_FILTER * 100),
            ),
            Kind.FILTER_RESET: (WRITE_ONLY, None),
        }

    @override
    async def write(self, device_id: str, values: Values) -> None:
        numbers = {}
        if mode := values.get(Key(Kind.FAN_MODE)):
            numbers["FanMode"] = _code(FAN_MODES, mode)
        if target := as_number(values.get(Key(Kind.TARGET_HUMIDITY))):
            # Round down, because 100 means that the humidifier never stops.
            numbers["DesiredHumidity"] = max(
                code for code, percent in HUMIDITIES.items() if percent <= target
            )
        if Key(Kind.FILTER_RESET) in values:
            numbers["FilterLife"] = NEW_FILTER
        await self._set_attributes(once=False, **numbers)


class CrockPot(_SingleAppliance):
    """The Crock-Pot slow cooker."""

    _request = ("basicevent", "GetCrockpotState")
    _main = "mode"

    @override
    def _features(self) -> _Features:
        cooked = self._numbers.get("cookedTime")
        return {
            Kind.COOKING_MODE: (
                Capability(writable=True, options=tuple(COOKING_MODES.values())),
                self._meaning("mode", COOKING_MODES),
            ),
            Kind.COOKING_TIME: (
                Capability(writable=True, minimum=0, maximum=24 * 60, step=1),
                self._numbers.get("time"),
            ),
            Kind.COOKED_TIME: (READ_ONLY, None if cooked is None else cooked * 60),
        }

    @override
    async def write(self, device_id: str, values: Values) -> None:
        # The request sets both values. A stale mode would restart a finished cooker.
        await self.read()
        mode = int(self._numbers["mode"])
        if name := values.get(Key(Kind.COOKING_MODE)):
            mode = _code(COOKING_MODES, name)
        minutes = as_number(values.get(Key(Kind.COOKING_TIME)))
        if minutes and not mode:
            raise RejectedError(Phrase("choose a cooking mode before setting the time"))
        if minutes is None:
            minutes = self._numbers.get("time", 0) if mode else 0
        await self._connection.call(
            "basicevent", "SetCrockpotState", mode=mode, time=round(minutes)
        )


class CoffeeMaker(_SingleAppliance):
    """The Mr. Coffee brewer, which can be started but not stopped."""

    _main = "Mode"

    @override
    def _features(self) -> _Features:
        return {
            Kind.BREW: (WRITE_ONLY, None),
            Kind.BREW_STATUS: (
                Capability(options=tuple(BREW_STATES.values())),
                self._meaning("Mode", BREW_STATES),
            ),
        }

    @override
    async def write(self, device_id: str, values: Values) -> None:
        await self.read()  # This finds a port that has moved.
        await self._set_attributes(once=True, Mode=_code(BREW_STATES, "brewing"))


def with_features(
    device: Device, features: Mapping[Key, tuple[Capability, Value]]
) -> Device:
    """Return a device with more capabilities, each given with its value."""
    added = {key: capability for key, (capability, _) in features.items()}
    values = {key: value for key, (_, value) in features.items()}
    return replace(device, capabilities={**device.capabilities, **added}).with_state(
        values
    )


def _read_numbers(fields: Mapping[str, str]) -> dict[str, float]:
    """Return the numbers in a reply or event, and in its escaped attribute list."""
    attributes = _ATTRIBUTE.findall(unescape(fields.get("attributeList", "")))
    return {
        name: number
        for name, text in (*fields.items(), *attributes)
        if (number := as_number(text)) is not None
    }


def _code(meanings: Mapping[int, str], meaning: Value) -> int:
    return next(code for code, name in meanings.items() if name == meaning)
