"""The served GEM API, which presents exposed entities as zones and macros."""

from .server import GemServer
from .tables import carries

__all__ = ["GemServer", "carries"]
