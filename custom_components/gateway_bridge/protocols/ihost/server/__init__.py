"""The served iHost API."""

from .hooks import Health, IHostServerHooks, Script
from .link import LinkRequest
from .server import IHostServer, carries

__all__ = [
    "Health",
    "IHostServer",
    "IHostServerHooks",
    "LinkRequest",
    "Script",
    "carries",
]
