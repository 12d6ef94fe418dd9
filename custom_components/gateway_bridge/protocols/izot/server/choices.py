"""The datapoints whose value is one of a few words: locks, modes and selects."""

import voluptuous as vol

from ....model import Device, HvacMode, Key, Kind, ThermostatMode, Values

_MODES = {Kind.THERMOSTAT_MODE, Kind.HVAC_MODE}
KINDS = {*_MODES, Kind.LOCK, Kind.FAN_MODE, Kind.SELECT_SETTING}


def _choices(device: Device, key: Key) -> dict[str, Values]:
    """Return the values that each of a datapoint's words stands for."""
    if key.kind is Kind.LOCK:
        return {"locked": {key: True}, "unlocked": {key: False}}
    choices: dict[str, Values] = {}
    if key.kind in _MODES and device.capability(Kind.ON_OFF, key.channel):
        choices["off"] = {Key(Kind.ON_OFF, key.channel): False}
    for option in device.capabilities[key].options:
        is_heat = key.kind is Kind.THERMOSTAT_MODE and option == ThermostatMode.MANUAL
        choices[str(HvacMode.HEAT if is_heat else option)] = {key: option}
    return choices


def text_of(device: Device, key: Key) -> str:
    """Return the word for a datapoint's value; empty while it is unknown."""
    for word, values in _choices(device, key).items():
        if values.items() <= device.state.items():
            return word
    return ""


def parse(device: Device, key: Key, text: str) -> Values:
    """Return the values for a word, or raise vol.Invalid.

    Case and surrounding spaces matter only between options that differ in nothing else.
    """
    choices = _choices(device, key)
    if text in choices:
        return choices[text]
    similar = [word for word in choices if word.strip().casefold() == text.casefold()]
    if len(similar) != 1:
        raise vol.Invalid(f"one of: {', '.join(choices)}")
    return choices[similar[0]]
