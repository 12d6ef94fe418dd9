"""Parses a plug's UPnP description, which some plugs send incomplete."""

from collections.abc import Iterator
from contextlib import suppress
from typing import cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from pywemo.ouimeaux_device.api.xsd_types import DeviceDescription, ServiceProperties

from ...model import InvalidReplyError, one_line

ACTIONS = {
    "basicevent": (
        "GetBinaryState",
        "SetBinaryState",
        "GetCrockpotState",
        "SetCrockpotState",
    ),
    "insight": ("GetInsightParams", "SetPowerThreshold", "ResetPowerThreshold"),
    "deviceevent": ("GetAttributes", "SetAttributes"),
    "bridge": ("GetEndDevicesWithStatus", "SetDeviceStatus"),
    "timesync": ("TimeSync",),
    "rules": ("FetchRules", "StoreRules"),
}
"""The services that the integration uses, each with the actions that it calls."""

_MANUFACTURER = "Belkin International Inc."


def read_description(xml: bytes) -> DeviceDescription:
    """Parse a description. Raise unless it identifies a WeMo."""
    elements: dict[str, str] = {}
    listed: dict[str, ServiceProperties] = {}
    for element in _complete_elements(xml):
        tag = element.tag.rpartition("}")[2]
        elements.setdefault(tag, one_line(element.text or "").strip())
        if tag == "service" and (service := _read_service(element)):
            listed[service.service_type] = service
    udn = elements.get("UDN")
    model = elements.get("modelName")
    if not udn or not model or elements.get("manufacturer") != _MANUFACTURER:
        raise InvalidReplyError("this is not a WeMo")

    needed = {"basicevent"} | ({"insight"} if "insight" in udn.lower() else set())
    if "serviceList" not in elements:
        needed |= {"timesync", "rules"}
    defaults = {name: _default_service(name) for name in ACTIONS}
    return DeviceDescription(
        udn=udn,
        name=elements.get("friendlyName") or model,
        manufacturer=_MANUFACTURER,
        model=elements.get("modelDescription", ""),
        model_name=model,
        serial_number=elements.get("serialNumber", ""),
        firmware_version=elements.get("firmwareVersion", ""),
        mac=elements.get("macAddress", ""),
        _config_any={},
        _device_type=elements.get("deviceType", ""),
        _services=[
            listed.get(service.service_type, service)
            for name, service in defaults.items()
            if name in needed or service.service_type in listed
        ],
    )


def _complete_elements(xml: bytes) -> Iterator[Element]:
    """Yield only complete elements, since a truncated UDN could match another plug."""
    parser: XMLPullParser[Element] = XMLPullParser()
    # An unknown encoding raises LookupError or ValueError.
    with suppress(ParseError, LookupError, ValueError):
        parser.feed(xml)
        for event in parser.read_events():
            yield cast(Element, event[-1])


def _read_service(element: Element) -> ServiceProperties | None:
    tags = ("serviceType", "serviceId", "SCPDURL", "controlURL", "eventSubURL")
    texts = [element.findtext(f"{{*}}{tag}", "").strip() for tag in tags]
    return ServiceProperties(*texts) if all(texts) else None


def _default_service(name: str) -> ServiceProperties:
    """Return a service with the standard WeMo paths."""
    return ServiceProperties(
        service_type=f"urn:Belkin:service:{name}:1",
        service_id=f"urn:Belkin:serviceId:{name}1",
        description_url=f"/{name.removeprefix('basic')}service.xml",
        control_url=f"/upnp/control/{name}1",
        event_subscription_url=f"/upnp/event/{name}1",
    )
