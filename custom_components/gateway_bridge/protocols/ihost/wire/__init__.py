"""Converts between the iHost's JSON and the model.

Only this package knows the API's units and inverted scales. A "row" is one device in
the iHost's device list, and an "entry" is one item of a row's `capabilities`.
"""

from . import cameras, cards, endpoints, messages, schedules, settings, shapes
from .binding import Bindings, parse_command, read_state, write_commands, write_state
from .hub import SECURITY_MODES, is_alarm, read_alarm_state, read_runtime, read_security
from .mirror import CachedDevice, merge_capabilities
from .reader import channel_label, entries, option, read_permission
from .writer import bind, carries, state_changes, write_device

__all__ = [
    "SECURITY_MODES",
    "Bindings",
    "CachedDevice",
    "bind",
    "cameras",
    "cards",
    "carries",
    "channel_label",
    "endpoints",
    "entries",
    "is_alarm",
    "merge_capabilities",
    "messages",
    "option",
    "parse_command",
    "read_alarm_state",
    "read_permission",
    "read_runtime",
    "read_security",
    "read_state",
    "schedules",
    "settings",
    "shapes",
    "state_changes",
    "write_commands",
    "write_device",
    "write_state",
]
