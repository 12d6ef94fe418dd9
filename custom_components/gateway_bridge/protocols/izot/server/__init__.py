"""The IzoT API, answered from the exposed entities."""

from .hooks import IzotServerHooks
from .points import carries
from .server import IzotServer

__all__ = ["IzotServer", "IzotServerHooks", "carries"]
