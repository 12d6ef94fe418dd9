"""Runs a real Home Assistant on loopback and drives it through its public APIs."""

from .api import ApiError
from .config import DOMAIN, LOOPBACK, ROOT, free_port
from .flows import Flow, FlowError
from .process import PASSWORD, USERNAME, Hass, StartError
from .waiting import wait_until

__all__ = [
    "DOMAIN",
    "LOOPBACK",
    "PASSWORD",
    "ROOT",
    "USERNAME",
    "ApiError",
    "Flow",
    "FlowError",
    "Hass",
    "StartError",
    "free_port",
    "wait_until",
]
