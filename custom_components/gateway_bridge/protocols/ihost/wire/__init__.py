"""The iHost's JSON, to the model and back. Only this knows its units and inversions."""

from .binding import Bindings, parse_command, write_state
from .hub import read_runtime
from .mirror import Mirror
from .reader import channel_label, entries, option
from .writer import bind, carries, state_changes, write_device

__all__ = [
    "Bindings",
    "Mirror",
    "bind",
    "carries",
    "channel_label",
    "entries",
    "option",
    "parse_command",
    "read_runtime",
    "state_changes",
    "write_device",
    "write_state",
]
