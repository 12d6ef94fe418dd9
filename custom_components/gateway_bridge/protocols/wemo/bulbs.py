"""The WeMo Link, and the bulbs and groups that are paired with it."""

from dataclasses import replace
from html import escape
from math import sumprod
from typing import override
from xml.etree.ElementTree import Element, ParseError, fromstring

from pywemo.color import get_profiles, limit_to_gamut

from ...model import (
    WRITABLE,
    Capability,
    Category,
    Color,
    Device,
    InvalidReplyError,
    Key,
    Kind,
    LightMode,
    Phrase,
    RejectedError,
    Value,
    Values,
    one_line,
)
from ..common.jsonio import as_number
from .appliances import Appliance, with_features
from .connection import WemoConnection
from .state import BRIGHTNESS, ON_OFF

_COLOR = Key(Kind.COLOR)
_KELVIN = Key(Kind.COLOR_TEMPERATURE)

# The Link's ids of a bulb's capabilities.
_POWER = "10006"
_LEVEL = "10008"
_XY = "10300"
_MIREDS = "30301"
_XY_SCALE = 65535

# The sRGB standard's conversions to and from CIE XYZ, and its approximate gamma.
_TO_XYZ = ((0.4124, 0.3576, 0.1805), (0.2126, 0.7152, 0.0722), (0.0193, 0.1192, 0.9505))
_TO_RGB = (
    (3.2406, -1.5372, -0.4986),
    (-0.9689, 1.8758, 0.0415),
    (0.0557, -0.204, 1.057),
)
_GAMMA = 2.2


class Link(Appliance):
    """A hub for Zigbee bulbs. Each bulb and each group is a light."""

    def __init__(self, connection: WemoConnection, udn: str) -> None:
        """Start without lights."""
        super().__init__(connection, udn)
        self._lights: dict[str, Device] = {}
        self._groups: set[str] = set()
        # A bulb reports a colour and a colour temperature, but not which one it shows.
        self._modes: dict[str, LightMode] = {}

    @override
    async def read(self) -> bool:
        with_status = await self._connection.use(
            lambda device: device.offers("bridge", "GetEndDevicesWithStatus")
        )
        reply = await self._connection.call(
            "bridge",
            "GetEndDevicesWithStatus" if with_status else "GetEndDevices",
            DevUDN=escape(self._udn),
            ReqListType="PAIRED_LIST",
        )
        try:
            root = fromstring(reply.get("DeviceLists") or "<DeviceLists/>")
        except ParseError:
            raise InvalidReplyError("the Link's list of bulbs is unreadable") from None
        bulbs = [_read_light(info) for info in root.iter("DeviceInfo")]
        groups = [_read_light(info) for info in root.iter("GroupInfo")]
        self._lights = {light.id: light for light in (*bulbs, *groups) if light.id}
        self._groups = {group.id for group in groups}
        return False

    @override
    def take_event(self, name: str, value: str) -> bool:
        # A change to a group also changes its bulbs, so read them all.
        return name == "StatusChange"

    @override
    def devices(self, bare: Device) -> list[Device]:
        lights = (
            replace(light, online=light.online and bare.online).with_state(
                {Key(Kind.LIGHT_MODE): self._modes.get(light.id)}
            )
            for light in self._lights.values()
        )
        return [bare, *lights]

    @override
    async def write(self, device_id: str, values: Values) -> None:
        if not values.get(ON_OFF, True):
            await self._send(device_id, {_POWER: "0"})
            return
        light = self._lights[device_id]
        fields = {}
        mode = None
        if isinstance(color := values.get(_COLOR), tuple):
            _, gamut = get_profiles(light.model or "")
            x, y = limit_to_gamut(_to_xy(color), gamut)
            fields[_XY] = f"{round(x * _XY_SCALE)}:{round(y * _XY_SCALE)}:0"
            mode = LightMode.COLOR
        elif kelvin := as_number(values.get(_KELVIN)):
            fields[_MIREDS] = f"{round(1e6 / kelvin)}:0"
            mode = LightMode.COLOR_TEMPERATURE
        if percent := as_number(values.get(BRIGHTNESS)):
            if not light.flag(Kind.ON_OFF):
                # Start dark, or the bulb would flash at its previous level.
                await self._send(device_id, {_LEVEL: "0:0", _POWER: "1"})
            fields[_LEVEL] = f"{round(percent * 255 / 100)}:0"
        else:
            fields[_POWER] = "1"
        await self._send(device_id, fields)
        if mode:
            self._modes[device_id] = mode

    async def _send(self, device_id: str, fields: dict[str, str]) -> None:
        is_group = "YES" if device_id in self._groups else "NO"
        status = (
            "<?xml version='1.0' encoding='UTF-8'?>\n"
            f"<DeviceStatus><IsGroupAction>{is_group}</IsGroupAction>"
            f'<DeviceID available="YES">{escape(device_id)}</DeviceID>'
            f"<CapabilityID>{','.join(fields)}</CapabilityID>"
            f"<CapabilityValue>{','.join(fields.values())}</CapabilityValue>"
            "</DeviceStatus>"
        )
        reply = await self._connection.call(
            "bridge", "SetDeviceStatus", DeviceStatusList=escape(status)
        )
        if reply.get("ErrorDeviceIDs"):
            raise RejectedError(Phrase("the Link could not reach the bulb"))


def _read_light(info: Element) -> Device:
    """Return the bulb or group that an element of the Link's list describes."""

    def text(*tags: str) -> str:
        return one_line(next(filter(None, map(info.findtext, tags)), ""))

    ids = text("CapabilityIDs", "GroupCapabilityIDs").split(",")
    states = text("CurrentState", "CapabilityValue", "GroupCapabilityValues").split(",")
    fields = dict(zip(ids, states, strict=False))

    def number(capability: str, index: int = 0) -> float | None:
        return as_number(f"{fields.get(capability, '')}:".split(":")[index])

    on = number(_POWER)
    features: dict[Key, tuple[Capability, Value]] = {ON_OFF: (WRITABLE, bool(on))}
    if _LEVEL in ids:
        level = number(_LEVEL)
        features[BRIGHTNESS] = (
            Capability(writable=True, minimum=1, maximum=100),
            None if level is None else min(max(round(level * 100 / 255), 1), 100),
        )
    if _MIREDS in ids:
        (coolest, warmest), _ = get_profiles(text("ModelCode"))
        mireds = number(_MIREDS)
        features[_KELVIN] = (
            Capability(writable=True, minimum=1e6 // warmest, maximum=1e6 // coolest),
            round(1e6 / mireds) if mireds else None,
        )
    if _XY in ids:
        x, y = number(_XY), number(_XY, 1)
        color = _to_rgb(x / _XY_SCALE, y / _XY_SCALE) if x and y else None
        features[_COLOR] = (WRITABLE, color)
    light = Device(
        id=text("DeviceID", "GroupID"),
        name=text("FriendlyName", "GroupName", "DeviceID", "GroupID"),
        category=Category.LIGHT,
        capabilities={},
        # A bulb without power has empty values.
        online=on is not None,
        manufacturer=text("Manufacturer") or None,
        model=text("ModelCode") or None,
        firmware=text("FirmwareVersion") or None,
    )
    return with_features(light, features)


def _to_xy(color: Color) -> tuple[float, float]:
    """Return a colour's chromaticity. Black has none, and counts as white."""
    linear = [(part / 255) ** _GAMMA for part in color] if any(color) else [1, 1, 1]
    x, y, z = (sumprod(row, linear) for row in _TO_XYZ)
    return x / (x + y + z), y / (x + y + z)


def _to_rgb(x: float, y: float) -> Color:
    """Return the brightest colour with a chromaticity."""
    linear = [max(sumprod(row, (x, y, 1 - x - y)), 0) for row in _TO_RGB]
    red, green, blue = (
        round(255 * (part / max(linear)) ** (1 / _GAMMA)) for part in linear
    )
    return red, green, blue
