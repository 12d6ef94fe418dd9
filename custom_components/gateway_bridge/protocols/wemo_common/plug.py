"""A real WeMo on the network."""

from dataclasses import dataclass

SETUP_PATH = "/setup.xml"

_MODELS = {
    "socket": "Switch",
    "outdoorplug": "Switch",
    "lightswitch": "LightSwitch",
    "dimmer": "Dimmer",
    "insight": "Insight",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Plug:
    """Who a plug is, and where it was last seen."""

    udn: str
    host: str
    port: int
    name: str
    model: str
    serial: str
    firmware: str
    path: str = SETUP_PATH
    """Where it describes itself."""

    @property
    def type(self) -> str | None:
        """Return the sort of plug, or None for a WeMo that is not one."""
        return _MODELS.get(self.udn.lower().removeprefix("uuid:").partition("-")[0])
