"""The XML that a plug sends: descriptions, SOAP replies and events."""

from xml.sax.saxutils import escape

from aiohttp import web

ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"

# For each model: the start of its UDN, its device type and its firmware.
MODELS = {
    "Insight": ("Insight", "insight", "WeMo_WW_2.00.11408.PVT-OWRT-Insight"),
    "Socket": ("Socket", "controllee", "WeMo_WW_2.00.11452.PVT-OWRT-SNSV2"),
    "Dimmer": ("Dimmer", "dimmer", "WeMo_WW_2.00.11453.PVT-OWRT-Dimmer"),
    "LightSwitch": ("Lightswitch", "lightswitch", "WeMo_WW_2.00.11408.PVT-OWRT-LS"),
    "Sensor": ("Sensor", "sensor", "WeMo_WW_2.00.11057.PVT-OWRT-SNS"),
    "Maker": ("Maker", "Maker", "WeMo_WW_2.00.11423.PVT-OWRT-Maker"),
    "Bridge": ("Bridge", "bridge", "WeMo_WW_2.00.11057.PVT-OWRT-Link"),
    "Humidifier": ("Humidifier", "Humidifier", "WeMo_WW_2.00.11423.PVT-OWRT-Smart"),
    "Crockpot": ("Crockpot", "crockpot", "WeMo_WW_2.00.11423.PVT-OWRT-Smart"),
    "CoffeeMaker": ("CoffeeMaker", "CoffeeMaker", "WeMo_WW_2.00.11423.PVT-OWRT-Smart"),
}
# The newer models, which run an RTOS: the generation in the UDN, and the firmware.
RTOS_MODELS = {
    "Socket": (1, "WEMO_WW_4.00.20101902.PVT-RTOS-SNSV4"),
    "Dimmer": (2, "WEMO_WW_2.00.20110904.PVT-RTOS-DimmerV2"),
}

# The arguments of each service's actions. As on a real plug, some actions are listed
# but always fail.
SERVICES = {
    "basicevent": {"GetBinaryState": [], "SetBinaryState": ["BinaryState"]},
    "timesync": {"TimeSync": ["UTC", "TimeZone", "dst", "DstSupported"], "GetTime": []},
    "rules": {
        "FetchRules": [],
        "StoreRules": ["ruleDbVersion", "processDb", "ruleDbBody"],
        "GetRulesDBPath": [],
    },
    "insight": {
        "GetInsightParams": [],
        "GetPowerThreshold": [],
        "SetPowerThreshold": ["PowerThreshold"],
        "ResetPowerThreshold": ["PowerThreshold"],
        "GetInsightInfo": [],
        "GetONFor": [],
    },
}


def service_type(service):
    """Return the URN of a service."""
    return f"urn:Belkin:service:{service}:1"


def _elements(**values):
    return "".join(f"<{tag}>{escape(str(v))}</{tag}>" for tag, v in values.items())


def _response(text, status=200):
    return web.Response(text=text, status=status, content_type="text/xml")


def setup(plug, udn):
    """Describe a plug."""
    _, kind, firmware = MODELS[plug.model]
    if plug.rtos:
        _, firmware = RTOS_MODELS[plug.model]
    device = _elements(
        deviceType=f"urn:Belkin:device:{kind}:1",
        friendlyName=plug.name,
        manufacturer="Belkin International Inc.",
        modelDescription=f"Belkin {plug.model} 1.0",
        modelName=plug.model,
        modelNumber="1.0",
        serialNumber=plug.serial,
        UDN=udn,
        macAddress=plug.mac,
        firmwareVersion=firmware,
        binaryState=plug.state,
    )
    services = "".join(
        "<service>"
        + _elements(
            serviceType=service_type(name),
            serviceId=f"urn:Belkin:serviceId:{name}1",
            controlURL=f"/upnp/control/{name}1",
            eventSubURL=f"/upnp/event/{name}1",
            SCPDURL=f"/{name.removeprefix('basic')}service.xml",
        )
        + "</service>"
        for name in plug.services
    )
    return _response(
        '<?xml version="1.0"?><root xmlns="urn:Belkin:device-1-0">'
        "<specVersion><major>1</major><minor>0</minor></specVersion>"
        f"<device>{device}<serviceList>{services}</serviceList></device></root>"
    )


def service(actions):
    """Describe a service."""
    listed = "".join(
        f"<action><name>{action}</name><argumentList>"
        + "".join(
            f"<argument>{_elements(name=name, direction='in')}</argument>"
            for name in arguments
        )
        + "</argumentList></action>"
        for action, arguments in actions.items()
    )
    return _response(
        '<?xml version="1.0"?><scpd xmlns="urn:Belkin:service-1-0">'
        f"<actionList>{listed}</actionList></scpd>"
    )


def _envelope(body, status=200):
    return _response(
        f'<s:Envelope xmlns:s="{ENVELOPE}"><s:Body>{body}</s:Body></s:Envelope>', status
    )


def reply(name, action, values):
    """Answer an action of the named service."""
    return _envelope(
        f'<u:{action}Response xmlns:u="{service_type(name)}">'
        f"{_elements(**values)}</u:{action}Response>"
    )


def fault(code, description):
    """Refuse an action."""
    return _envelope(
        "<s:Fault><faultcode>s:Client</faultcode><faultstring>UPnPError</faultstring>"
        '<detail><UPnPError xmlns="urn:schemas-upnp-org:control-1-0">'
        f"{_elements(errorCode=code, errorDescription=description)}"
        "</UPnPError></detail></s:Fault>",
        500,
    )


def event(values):
    """Return the body of a NOTIFY."""
    properties = "".join(
        f"<e:property>{_elements(**{name: value})}</e:property>"
        for name, value in values.items()
    )
    return (
        '<e:propertyset xmlns:e="urn:schemas-upnp-org:event-1-0">'
        f"{properties}</e:propertyset>\n\n"
    )
