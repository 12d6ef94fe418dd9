"""The WeMo devices that are not plugs, with the replies in pywemo's recordings.

No recording has a motion sensor, a coffee maker or an event. Those follow pywemo's code.
"""

from xml.etree import ElementTree as ET
from xml.sax.saxutils import escape

from .plug import WemoSimulator

ATTRIBUTES = {
    "Maker": {"Switch": 0, "Sensor": 1, "SwitchMode": 0, "SensorPresent": 1},
    "Humidifier": {
        "FanMode": 0,
        "DesiredHumidity": 0,
        "CurrentHumidity": 42.0,
        "WaterAdvise": 0,
        "NoWater": 0,
        "FilterLife": 36057,
        "ExpiredFilterTime": 0,
    },
    "CoffeeMaker": {"Mode": 3},
    "Crockpot": {"mode": 0, "time": 0, "cookedTime": 0},
}
GROUP = "12345678"


def _attribute_list(attributes):
    # A real device escapes the list twice. The reply adds the second time.
    return escape(
        "".join(
            f"<attribute><name>{name}</name><value>{value}</value></attribute>"
            for name, value in attributes.items()
        )
    )


class ApplianceSimulator(WemoSimulator):
    """A Sensor, Maker, Humidifier, CoffeeMaker, Crockpot or Bridge, named "Thing"."""

    def __init__(self, model, **attributes):
        """Prepare a device, with some attributes changed."""
        super().__init__(model, name="Thing", serial="221500S0000E85")
        self.attributes = ATTRIBUTES.get(model, {}) | attributes
        white = {"10006": "0", "10008": "255:0", "30008": ""}
        self.lights = {
            "Color": white | {"10300": "45940:19594:50", "30301": "200:0"},
            "Unplugged": dict.fromkeys(white, ""),
            "Member": dict(white),
            GROUP: dict(white),
        }
        if model == "Maker":
            self.udn += ":sensor:switch"
        if model == "Bridge":
            self._offer("bridge", GetEndDevicesWithStatus=self._list_lights)
            self._offer("bridge", SetDeviceStatus=self._set_light)
        elif model == "Crockpot":
            self._offer("basicevent", GetCrockpotState=lambda _: self.attributes)
            self._offer("basicevent", SetCrockpotState=self._cook)
        elif self.attributes:
            self._offer("deviceevent", GetAttributes=self._get_attributes)
            self._offer("deviceevent", SetAttributes=self._set_attributes)

    async def change(self, **attributes):
        """Change attributes at the device, which reports only those."""
        self.attributes |= attributes
        await self.events.send("basicevent", attributeList=_attribute_list(attributes))

    def _offer(self, service, **handlers):
        self.services.setdefault(service, {}).update(dict.fromkeys(handlers, ()))
        self.handlers |= handlers

    def _set_state(self, arguments):
        if not self.attributes["SwitchMode"]:
            self.attributes["Switch"] = int(arguments["BinaryState"])
        return arguments

    def _get_attributes(self, _arguments):
        return {"attributeList": _attribute_list(self.attributes) + "\n"}

    def _set_attributes(self, arguments):
        for name, value in ET.fromstring(f"<a>{arguments['attributeList']}</a>"):
            self.attributes[name.text] = int(value.text)
        return {"attributeList": 0}

    def _cook(self, arguments):
        self.attributes |= {name: int(arguments[name]) for name in ("mode", "time")}
        return {"time": self.attributes["time"]}

    def _list_lights(self, _arguments):
        def bulb(name):
            values = self.lights[name]
            return (
                f"<DeviceInfo><DeviceID>{name}</DeviceID>"
                f"<FriendlyName>{name} bulb</FriendlyName>"
                f"<CapabilityIDs>{','.join(values)}</CapabilityIDs>"
                f"<CapabilityValue>{','.join(values.values())}</CapabilityValue>"
                "</DeviceInfo>"
            )

        group = self.lights[GROUP]
        return {
            "DeviceLists": '<?xml version="1.0" encoding="utf-8"?>'
            f"<DeviceLists><DeviceList><DeviceInfos>{bulb('Color')}{bulb('Unplugged')}"
            f"</DeviceInfos><GroupInfos><GroupInfo><GroupID>{GROUP}</GroupID>"
            "<GroupName>Hall</GroupName>"
            f"<GroupCapabilityIDs>{','.join(group)}</GroupCapabilityIDs>"
            f"<GroupCapabilityValues>{','.join(group.values())}</GroupCapabilityValues>"
            f"<DeviceInfos>{bulb('Member')}</DeviceInfos></GroupInfo></GroupInfos>"
            "</DeviceList></DeviceLists>"
        }

    def _set_light(self, arguments):
        text = ET.fromstring(arguments["DeviceStatusList"]).findtext
        name = text("DeviceID")
        if (text("IsGroupAction") == "YES") != (name == GROUP):
            return {"ErrorDeviceIDs": name}
        ids, values = text("CapabilityID"), text("CapabilityValue")
        for light in (name, "Member") if name == GROUP else (name,):
            self.lights[light].update(
                zip(ids.split(","), values.split(","), strict=True)
            )
        return {"ErrorDeviceIDs": ""}
