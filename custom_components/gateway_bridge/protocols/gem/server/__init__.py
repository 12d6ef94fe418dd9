"""The GEM API, answered from the exposed entities."""

from .server import GemServer
from .tables import carries

__all__ = ["GemServer", "carries"]
