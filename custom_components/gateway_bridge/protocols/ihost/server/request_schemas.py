"""The schemas of the served iHost API's requests, from the handlers' validators."""

from ....model import Kind
from ...serving.json_schema import (
    INTEGER,
    NUMBER,
    OBJECT,
    STRING,
    JsonSchema,
    accepted_by,
    choice,
    either,
    named,
    record,
)
from ..wire import cameras as camera_wire, messages
from ..wire.codecs import EnumCodec, NumberCodec, Rgb
from ..wire.traits import TRAITS, Trait
from . import cameras, devices, hardware, thirdparty

_COMMANDS = {
    "power": Kind.ON_OFF,
    "toggle": Kind.ON_OFF,
    "brightness": Kind.BRIGHTNESS,
    "color-temperature": Kind.COLOR_TEMPERATURE,
    "color-rgb": Kind.COLOR,
    "percentage": Kind.POSITION,
    "motor-control": Kind.MOTOR,
    "mode": Kind.MODE,
    "thermostat": Kind.THERMOSTAT_MODE,
    "thermostat-target-setpoint": Kind.TARGET_TEMPERATURE,
}
"""The capabilities whose commands the document spells out."""


def _value(trait: Trait) -> JsonSchema:
    codec = trait.codec
    if isinstance(codec, EnumCodec):
        return choice(*codec.meanings, *["toggle"] * (trait.kind is Kind.ON_OFF))
    if not isinstance(codec, NumberCodec):
        return STRING
    if not codec.whole:
        return NUMBER
    return INTEGER | {"minimum": codec.minimum, "maximum": codec.maximum}


def _command(capability: str) -> JsonSchema:
    kind = _COMMANDS[capability]
    trait = next(
        row for row in TRAITS if row.capability == capability and row.kind is kind
    )
    content = (
        accepted_by(Rgb.SCHEMA)
        if isinstance(trait.codec, Rgb)
        else record(optional={trait.fields[0]: _value(trait)})
    )
    content = named(f"{capability.title().replace('-', '')}Command", content)
    if trait.name is None:
        return content
    return OBJECT | {
        "additionalProperties": content,
        "description": "A command for each `name` that the capability has.",
    }


DEVICE_CHANGE = named(
    "DeviceChange",
    accepted_by(
        devices.UPDATE,
        state=named(
            "Commands",
            record(optional={name: _command(name) for name in _COMMANDS}),
        ),
        capabilities={"items": OBJECT},
    ),
)
NEW_CAMERA = named(
    "NewCamera",
    accepted_by(
        cameras.NEW_CAMERA,
        capabilities="The stream's URL is `configuration.streamUrl` or"
        " `settings.streamSetting.value.streamUrl`.",
        protocol=f"{' or '.join(camera_wire.PROTOCOLS.values())}. A camera needs this"
        " or `protocal`.",
        protocal="The vendor's spelling of `protocol`.",
    ),
)
PLAY = either(
    *(
        named(
            f"Play{part.title()}",
            record({"type": choice(f"play_{part}"), **accepted_by(body)["properties"]}),
        )
        for part, body in hardware.CONTENTS.items()
    )
)


def event(version: int) -> JsonSchema:
    """Return the schema of an add-on's event, whose name decides its payload."""
    payloads = {messages.DISCOVERY: thirdparty.DISCOVERY, **thirdparty.REPORTS}
    endpoint = record({"serial_number": STRING}, {"third_serial_number": STRING})
    variants = []
    for name, payload in payloads.items():
        variant = accepted_by(
            thirdparty.EVENT, payload=accepted_by(payload), endpoint=endpoint
        )
        variant["properties"]["header"]["properties"] |= {
            "name": choice(name),
            "version": choice(str(version)),
        }
        if name in thirdparty.REPORTS:
            variant["required"].append("endpoint")
        variants.append(named(f"{name}V{version}", variant))
    return named(f"EventV{version}", record({"event": either(*variants)}))
