"""Converts single values between a state object and the model.

A gateway's reports are read leniently: an invalid value becomes unknown. A caller's
commands are parsed strictly: an invalid value raises vol.Invalid.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, inf
from typing import Any, cast, override

import voluptuous as vol

from ....model import Capability, Color, Value
from ...common import schema
from ...common.jsonio import as_dict, as_number, as_text

WARMEST = 2700
COLDEST = 6500
"""The kelvin range assumed for an iHost's lights; the API has only a percentage."""

# Building a validator takes longer than all the rest of parsing a command.
_whole = lru_cache(maxsize=256)(schema.whole)


class Codec(ABC):
    """Converts between a field of a state object and a model value."""

    @abstractmethod
    def read(self, raw: Any, capability: Capability) -> Value:
        """Return the value that a gateway reported."""

    @abstractmethod
    def write(self, value: Value, capability: Capability) -> Any:
        """Return the API's form of a value that is not None."""

    def parse(self, raw: Any, capability: Capability) -> Value:
        """Return the value that a caller commanded."""
        if (value := self.read(raw, capability)) is None:
            raise vol.Invalid("a value that the device knows")
        return value


@dataclass(frozen=True)
class EnumCodec(Codec):
    """One of a few fixed values."""

    meanings: Mapping[Any, bool | str]

    @override
    def read(self, raw: Any, capability: Capability) -> Value:
        return self.meanings.get(raw) if isinstance(raw, str | int) else None

    @override
    def write(self, value: Value, capability: Capability) -> Any:
        return next(
            (raw for raw, meaning in self.meanings.items() if meaning == value), None
        )

    @override
    def parse(self, raw: Any, capability: Capability) -> Value:
        offered = tuple(
            word
            for word, meaning in self.meanings.items()
            if not capability.options or meaning in (*capability.options, True, False)
        )
        return self.meanings[schema.OneOf(offered)(raw)]


class TextCodec(Codec):
    """A text value whose options the device defines."""

    @override
    def read(self, raw: Any, capability: Capability) -> Value:
        return as_text(raw)

    @override
    def write(self, value: Value, capability: Capability) -> Any:
        return value

    @override
    def parse(self, raw: Any, capability: Capability) -> Value:
        if capability.options:
            return str(schema.OneOf(capability.options)(as_text(raw)))
        return super().parse(raw, capability)


@dataclass(frozen=True)
class NumberCodec(Codec):
    """A number in a range, sent as `scale` times the model's value."""

    minimum: float = -inf
    maximum: float = inf
    scale: int = 1
    whole: bool = True

    @override
    def read(self, raw: Any, capability: Capability) -> Value:
        number = as_number(raw)
        if number is None or not self.minimum <= number <= self.maximum:
            return None
        return self._to_model(number, capability)

    @override
    def write(self, value: Value, capability: Capability) -> Any:
        number = self._to_wire(cast(float, value), capability)
        number = min(max(number, self.minimum), self.maximum)
        return round(number) if self.whole else round(number, 2)

    @override
    def parse(self, raw: Any, capability: Capability) -> Value:
        raw = schema.unquoted(raw)
        if self.whole and self.maximum != inf:
            _whole(int(self.minimum), int(self.maximum))(raw)
        elif isinstance(raw, str) or as_number(raw) is None:
            raise vol.Invalid("a number")
        elif capability.minimum is not None and raw < capability.minimum * self.scale:
            raise vol.Invalid(f"at least {capability.minimum * self.scale:g}")
        elif capability.maximum is not None and raw > capability.maximum * self.scale:
            raise vol.Invalid(f"at most {capability.maximum * self.scale:g}")
        return super().parse(raw, capability)

    def _to_model(self, number: float, capability: Capability) -> float:
        return number if self.scale == 1 else number / self.scale

    def _to_wire(self, value: float, capability: Capability) -> float:
        return value * self.scale


class InvertedPercent(NumberCodec):
    """A curtain's percentage, where 0 is open. Uncalibrated ones report 255."""

    @override
    def _to_model(self, number: float, capability: Capability) -> float:
        return 100 - number

    @override
    def _to_wire(self, value: float, capability: Capability) -> float:
        return 100 - value


class ColorTempPercent(NumberCodec):
    """A colour temperature as a percentage of the light's range."""

    @override
    def _to_model(self, number: float, capability: Capability) -> float:
        low = capability.minimum or WARMEST
        high = capability.maximum or COLDEST
        return round(low + (high - low) * number / 100)

    @override
    def _to_wire(self, value: float, capability: Capability) -> float:
        low = capability.minimum or WARMEST
        high = capability.maximum or COLDEST
        return (value - low) * 100 / ((high - low) or 1)


class Rgb(Codec):
    """An RGB colour, whose three fields make up the capability's whole state."""

    PARTS = ("red", "green", "blue")
    SCHEMA = staticmethod(schema.fields(dict.fromkeys(PARTS, schema.whole(0, 255))))

    @override
    def read(self, raw: Any, capability: Capability) -> Value:
        parts = [as_number(as_dict(raw).get(part)) for part in self.PARTS]
        valid = [round(part) for part in parts if part is not None and 0 <= part <= 255]
        return (valid[0], valid[1], valid[2]) if len(valid) == len(self.PARTS) else None

    @override
    def write(self, value: Value, capability: Capability) -> Any:
        return dict(zip(self.PARTS, cast(Color, value), strict=True))

    @override
    def parse(self, raw: Any, capability: Capability) -> Value:
        return self.read(self.SCHEMA(raw), capability)


class FanLevel(Codec):
    """A fan's speed as one of its named levels, slowest first."""

    LEVELS = ("low", "medium", "high")

    @override
    def read(self, raw: Any, capability: Capability) -> Value:
        levels = capability.options or self.LEVELS
        return (levels.index(raw) + 1) * 100 // len(levels) if raw in levels else None

    @override
    def write(self, value: Value, capability: Capability) -> Any:
        levels = capability.options or self.LEVELS
        # Subtract 0.5 so that both 66 % and 67 % are the second of three levels.
        place = ceil((cast(float, value) - 0.5) * len(levels) / 100)
        return levels[max(place, 1) - 1]

    @override
    def parse(self, raw: Any, capability: Capability) -> Value:
        levels = capability.options or self.LEVELS
        return self.read(schema.OneOf(levels)(raw), capability)
