"""A plug's state, collected from its replies and events."""

from ...model import WRITABLE, Capability, Category, Device, Key, Kind, Value
from ..common.jsonio import as_number
from ..wemo_common import insight
from ..wemo_common.insight import InsightMeters, InsightState
from ..wemo_common.plug import Plug
from . import wire

ON_OFF = Key(Kind.ON_OFF)
BRIGHTNESS = Key(Kind.BRIGHTNESS)
_POWER = Key(Kind.POWER)
_STATUS = Key(Kind.STATUS)


class PlugState:
    """Collects a plug's values, and builds the model device from them."""

    def __init__(
        self, plug: Plug, meters: InsightMeters, *, metered_elsewhere: bool
    ) -> None:
        """Start with nothing known."""
        self._udn = plug.udn
        self._meters = meters
        self._values: dict[Key, Value] = {}
        self._capabilities = {ON_OFF: WRITABLE}
        self.brightness_needs_polling = (
            plug.type == "Dimmer" and "-1_0-" not in plug.udn
        )
        """Only the first generation of dimmers sends events for its brightness."""
        if plug.type == "Insight":
            self._capabilities |= insight.capabilities(
                metered_elsewhere=metered_elsewhere
            )
        elif plug.type == "Dimmer":
            self._capabilities[BRIGHTNESS] = Capability(
                writable=True, minimum=1, maximum=100
            )

    @property
    def on(self) -> Value:
        """Return whether the relay is on, or None."""
        return self._values.get(ON_OFF)

    def take(self, name: str, value: str) -> bool:
        """Store a value from a reply or event. Return whether it was a valid state."""
        if name.lower() == "brightness" and (level := as_number(value)) is not None:
            self._values[BRIGHTNESS] = min(max(level, 0), 100)
        if name not in {"BinaryState", "InsightParams"}:
            return False
        if (state := wire.read_state(value)) is None:
            return False
        if name == "InsightParams" and (reading := wire.read_insight(value)):
            self._values |= self._meters.values(self._udn, reading)
        self._values |= insight.switch_values(state)
        return True

    def take_switch(self, reply: str, on: bool, level: int | None) -> None:
        """Store the result of a switch command."""
        # A plug that is already in the requested state replies "Error". That is
        # success.
        if not self.take("BinaryState", reply) and self.on is not on:
            self._values |= insight.switch_values(InsightState(on))
        if level:
            self._values[BRIGHTNESS] = level

    def is_news(self, shown: Device) -> bool:
        """Return whether the state has changed enough to publish before the next poll.

        An Insight reports every second, which would bloat the recorder's database.
        """
        before = shown.number(Kind.POWER) or 0
        now = as_number(self._values.get(_POWER)) or 0
        return abs(now - before) > max(1, before / 10) or any(
            self._values.get(key) != shown.state.get(key)
            for key in (ON_OFF, _STATUS, BRIGHTNESS)
        )

    def device(self, plug: Plug, *, online: bool) -> Device:
        """Return the plug as it is now."""
        return Device(
            id=plug.udn,
            name=plug.name,
            category=Category.SWITCH if plug.type == "LightSwitch" else Category.PLUG,
            capabilities=self._capabilities,
            state=dict(self._values),
            online=online,
            manufacturer="Belkin",
            model=plug.model,
            firmware=plug.firmware,
        )
