"""The IzoT API, answered from the exposed entities."""

from .hooks import Hooks
from .points import carries
from .server import IzotServer

__all__ = ["Hooks", "IzotServer", "carries"]
