"""The iHost's JSON, to the model and back. Only this knows its units and inversions."""

from . import cameras, cards, endpoints, messages
from .binding import Bindings, parse_command, read_state, write_commands, write_state
from .hub import SECURITY_MODES, read_runtime, read_security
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
    "merge_capabilities",
    "messages",
    "option",
    "parse_command",
    "read_permission",
    "read_runtime",
    "read_security",
    "read_state",
    "state_changes",
    "write_commands",
    "write_device",
    "write_state",
]
