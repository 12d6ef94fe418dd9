"""Reads the iHost's own health readings, security modes and alarm events."""

import json
from typing import Any

from ....model import Key, Kind, Security, Value
from ...common.jsonio import as_dict, as_list, as_number, as_text, dig
from ...common.timestamps import read_time

SECURITY_MODES = {
    Security.ARMED_HOME: "home_mode",
    Security.ARMED_AWAY: "away_mode",
    Security.ARMED_NIGHT: "sleep_mode",
}

_MODES = {name: mode for mode, name in SECURITY_MODES.items()}
_MAX_TEXT = 255
_ALARM_WORDS = {"alarm", "alarming", "triggered"}
_NUMBERS = {Kind.CPU: "cpu_used", Kind.MEMORY: "ram_used"}
_OPTIONAL = {Kind.DISK: "sd_card_used", Kind.CPU_TEMPERATURE: "cpu_temp"}


def read_runtime(data: Any) -> dict[Key, Value]:
    """Return the readings of `/bridge/runtime`; version 2 has more of them."""
    data = as_dict(data)
    fields = _NUMBERS | {kind: name for kind, name in _OPTIONAL.items() if name in data}
    numbers = {kind: as_number(data.get(name)) for kind, name in fields.items()}
    temperature = numbers.get(Kind.CPU_TEMPERATURE)
    if temperature is not None and data.get("cpu_temp_unit") == "f":
        numbers[Kind.CPU_TEMPERATURE] = round((temperature - 32) / 1.8, 1)
    values: dict[Key, Value] = {Key(kind): value for kind, value in numbers.items()}
    return values | {Key(Kind.STARTED): read_time(data.get("power_up_time"))}


def read_alarm_state(state: Any) -> Value:
    """Return an event's `alarm_state` unchanged; anything long or nested as cut text."""
    if state is None or isinstance(state, bool | int | float):
        return state
    return (state if isinstance(state, str) else json.dumps(state))[:_MAX_TEXT]


def is_alarm(state: Any) -> bool:
    """Tell whether an event's `alarm_state` says that the alarm is sounding.

    The vendor's code passes the value on without reading it, so its values are unknown.
    Only a word that can mean nothing else counts, to avoid a false alarm.
    """
    return state is True or (as_text(state) or "").lower() in _ALARM_WORDS


def read_security(data: Any) -> tuple[dict[Security, str], Security | None]:
    """Return the id of each known security mode, and the active mode.

    The active mode is None, not disarmed, if the gateway is armed in an unknown mode.
    """
    ids: dict[Security, str] = {}
    enabled: list[Security | None] = []
    for row in as_list(dig(data, "security_list")):
        mode = _MODES.get(as_text(dig(row, "name")) or "")
        if mode and (sid := as_text(row.get("sid"))):
            ids[mode] = sid
        if dig(row, "enable") is True:
            enabled.append(mode)
    return ids, next(filter(None, enabled), None) if enabled else Security.DISARMED
