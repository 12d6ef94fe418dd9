"""The served IzoT API, which presents exposed entities as devices and datapoints."""

from .hooks import IzotServerHooks
from .ids import IzotIds
from .points import carries
from .server import IzotServer

__all__ = ["IzotIds", "IzotServer", "IzotServerHooks", "carries"]
