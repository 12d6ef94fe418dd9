"""The identity and address of a physical WeMo."""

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
    """A plug's identity, and its last known address."""

    udn: str
    host: str
    port: int
    name: str
    model: str
    serial: str
    firmware: str
    path: str = SETUP_PATH
    """The URL path of the plug's UPnP description."""

    @property
    def family(self) -> str:
        """Return the family of models that the UDN names, such as `socket`."""
        return self.udn.lower().removeprefix("uuid:").partition("-")[0]

    @property
    def type(self) -> str | None:
        """Return the type of plug, or None for a WeMo of another kind."""
        return _MODELS.get(self.family)
