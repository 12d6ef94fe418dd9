"""Converts a row of the iHost's device list to a model device."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ....model import READ_ONLY, Capability, Category, Device, Key, Kind, LightMode
from ...common.jsonio import as_dict, as_list, as_number, as_text, dig
from . import cameras, remotes
from .binding import Binding, Bindings, read_state
from .codecs import COLDEST, WARMEST, EnumCodec, FanLevel
from .traits import CATEGORIES, CHANNEL_STARTUP, TRAITS, Trait

_BY_CAPABILITY = {
    name: [trait for trait in TRAITS if trait.capability == name]
    for name in {trait.capability for trait in TRAITS}
}
_PERMISSIONS = {"read": "01", "write": "10", "readWrite": "11"}
_FAN = "2"
_FAN_LIGHT = {"1": Category.LIGHT, _FAN: Category.FAN}
_STREAM = Key(Kind.STREAM)
_PRESS = Key(Kind.PRESS)
_COLOR_SETTINGS = {
    LightMode.COLOR_TEMPERATURE: "color-temperature",
    LightMode.COLOR: "color-rgb",
}


def read_device(
    row: Mapping[str, Any], bindings: Bindings | None = None
) -> tuple[Device, Bindings]:
    """Return the device and bindings for a row, which must have a serial number.

    To save work, pass the bindings back in if only the state has changed.
    """
    if bindings is None:
        bindings = _bind(row)
    capabilities = {key: binding.capability for key, binding in bindings.items()}
    state = read_state(bindings, row.get("state"))
    if Key(Kind.COLOR) in state and state.get(Key(Kind.LIGHT_MODE)) is None:
        state[Key(Kind.LIGHT_MODE)] = _latest_color_setting(row.get("state"))
    for entry in entries(row, cameras.CAPABILITY):
        capabilities[_STREAM] = READ_ONLY
        state[_STREAM] = cameras.read_url(entry, row.get("state"))
    serial = str(row["serial_number"])
    model = as_text(row.get("model"))
    device = Device(
        id=serial,
        name=as_text(row.get("name")) or model or serial,
        category=CATEGORIES.get(str(row.get("display_category")), Category.SENSOR),
        capabilities=capabilities,
        state=state,
        online=row.get("online") is not False,
        manufacturer=as_text(row.get("manufacturer")),
        model=model,
        firmware=as_text(row.get("firmware_version")),
    )
    return device, bindings


def entries(row: Mapping[str, Any], *names: str) -> Iterator[dict[str, Any]]:
    """Yield the row's capability entries of these names."""
    for entry in as_list(row.get("capabilities")):
        if dig(entry, "capability") in names:
            yield entry


def option(entry: Mapping[str, Any], name: str) -> Any:
    """Return an option of a capability entry, in either version's format."""
    value = dig(entry, "settings", name, "value")
    return dig(entry, "configuration", name) if value is None else value


def read_permission(entry: Mapping[str, Any]) -> tuple[bool, bool]:
    """Return whether a capability entry is writable, and whether it is readable."""
    permission = as_text(entry.get("permission")) or "readWrite"
    # In version 2, the first two flags mean "can be controlled" and "reports its
    # state".
    flags = _PERMISSIONS.get(permission, permission)
    return flags[:1] == "1", flags[:2] != "10"


def channel_label(row: Mapping[str, Any], channel: str) -> str | None:
    """Return the name that the user gave a channel."""
    return as_text(dig(row, "tags", "toggle", channel))


def _bind(row: Mapping[str, Any]) -> Bindings:
    category = as_text(row.get("display_category"))
    bindings: dict[Key, Binding] = {}
    for entry in map(as_dict, as_list(row.get("capabilities"))):
        for trait, name in _traits(entry, category):
            channel = name if name and trait.name is ... else trait.channel
            capability = _capability(trait, entry)
            if channel:
                capability = replace(capability, label=channel_label(row, channel))
            if category == "fanLight" and channel in _FAN_LIGHT:
                capability = replace(capability, category=_FAN_LIGHT[channel])
            key = Key(trait.kind, channel)
            bindings.setdefault(key, Binding(trait, name, capability))
    if press := next(entries(row, "press"), None):
        bindings |= remotes.bind_buttons(row, bindings[_PRESS], _listed_values(press))
    if category == "fanLight" and Key(Kind.ON_OFF, _FAN) not in bindings:
        # If the fan has no toggle channel, `power` switches the fan.
        if speed := bindings.pop(Key(Kind.SPEED, _FAN), None):
            bindings[Key(Kind.SPEED)] = speed
    elif category in {"switch", "plug", "fanLight"} and any(
        key.kind is Kind.ON_OFF and key.channel.isdigit() for key in bindings
    ):
        # On a device with channels, `power` switches them all, so it gets no entity.
        bindings.pop(Key(Kind.ON_OFF), None)
    return bindings


def _traits(
    entry: Mapping[str, Any], category: str | None
) -> Iterator[tuple[Trait, str | None]]:
    capability = as_text(entry.get("capability"))
    name = as_text(entry.get("name"))
    if capability == "startup" and (components := as_list(entry.get("components"))):
        for component in components:
            if channel := as_text(dig(component, "name")):
                yield CHANNEL_STARTUP, channel
            elif dig(component, "capability") == "power":
                yield _BY_CAPABILITY["startup"][0], None
        return
    for trait in _BY_CAPABILITY.get(capability or "", ()):
        if trait.categories and category not in trait.categories:
            continue
        if trait.name is None or (name and trait.name in {..., name}):
            yield trait, None if trait.name is None else name
            return


def _capability(trait: Trait, entry: Mapping[str, Any]) -> Capability:
    writable, readable = read_permission(entry)
    capability = Capability(
        writable=writable, readable=readable, options=_options(trait, entry)
    )
    if trait.kind is Kind.COLOR_TEMPERATURE:
        return replace(capability, minimum=WARMEST, maximum=COLDEST)
    if trait.kind is Kind.SPEED:
        levels = [level for level in FanLevel.LEVELS if level in capability.options]
        options = tuple(levels) or capability.options
        return replace(capability, options=options, step=100 / len(options))
    if trait.capability == "percentage":
        step = dig(entry, "settings", "percentageRange", "step")
        step = as_number(step or dig(entry, "configuration", "increment"))
        return replace(capability, step=step if step and 1 <= step <= 100 else None)
    if trait.kind is Kind.TARGET_TEMPERATURE:
        limits = as_dict(
            dig(entry, "settings", "temperatureRange")
            or dig(entry, "configuration", "temperature")
        )
        return replace(
            capability,
            minimum=as_number(limits.get("min")),
            maximum=as_number(limits.get("max")),
            step=as_number(limits.get("step", limits.get("increment"))),
        )
    return capability


def _listed_values(entry: Mapping[str, Any]) -> list[Any]:
    listed: list[Any] = []
    for name in ("supportedValues", "supportedModes", "actions"):
        found = dig(entry, "settings", name) or dig(entry, "configuration", name)
        listed += as_list(dig(found, "values") or found)
    return listed


def _options(trait: Trait, entry: Mapping[str, Any]) -> tuple[str, ...]:
    listed = _listed_values(entry)
    known = trait.codec.meanings if isinstance(trait.codec, EnumCodec) else None
    if known is None:
        return (
            tuple(dict.fromkeys(filter(None, map(as_text, listed)))) or trait.defaults
        )
    # A gesture that the entry does not list can still arrive.
    if trait.kind is Kind.PRESS or not any(as_text(raw) in known for raw in listed):
        listed = list(known)
    words = (known.get(as_text(raw)) for raw in listed)
    return tuple(dict.fromkeys(str(word) for word in words if isinstance(word, str)))


def _latest_color_setting(state: Any) -> LightMode | None:
    times = {
        mode: as_number(dig(state, name, "updated_at")) or 0
        for mode, name in _COLOR_SETTINGS.items()
        if dig(state, name)
    }
    return max(times, key=times.__getitem__, default=None)


def stamp_color(state: Any, fragment: Any) -> dict[str, Any]:
    """Return an `updated_at` that marks an event's colour setting as the latest.

    The result is empty if the event has its own time, or does not set exactly one.
    """
    changed = [name for name in _COLOR_SETTINGS.values() if dig(fragment, name)]
    if len(changed) != 1 or dig(fragment, changed[0], "updated_at"):
        return {}
    latest = max(
        as_number(dig(state, name, "updated_at")) or 0
        for name in _COLOR_SETTINGS.values()
    )
    return {changed[0]: {"updated_at": latest + 1}}
