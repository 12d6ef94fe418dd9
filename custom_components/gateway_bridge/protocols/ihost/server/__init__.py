"""The iHost API, answered from the exposed entities."""

from .hooks import Hooks
from .link import LinkRequest
from .server import IHostServer

__all__ = ["Hooks", "IHostServer", "LinkRequest"]
