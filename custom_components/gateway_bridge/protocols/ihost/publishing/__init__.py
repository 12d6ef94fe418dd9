"""Home Assistant's entities as third-party devices of a connected iHost."""

from .directives import answer_directive
from .own_devices import is_published, read_logs, withdraw_all
from .publisher import Publisher
from .reporter import Reporter

__all__ = [
    "Publisher",
    "Reporter",
    "answer_directive",
    "is_published",
    "read_logs",
    "withdraw_all",
]
