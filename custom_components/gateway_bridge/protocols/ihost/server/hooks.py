"""What the iHost server needs from Home Assistant, beyond the `ServerContext`."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

import aiohttp

from .link import LinkRequest


class Script(StrEnum):
    """The scripts that emulate hardware. Each value is the option that selects one."""

    SPEAKER = "speaker_script"
    PAIRING = "pairing_script"


class Health(NamedTuple):
    """CPU and memory use in percent, and the CPU temperature if known."""

    cpu: float
    memory: float
    celsius: float | None


class IHostServerHooks(Protocol):
    """The parts of an iHost that Home Assistant emulates."""

    @property
    def mac(self) -> str:
        """Return the MAC address that identifies this gateway to callers."""

    @property
    def session(self) -> aiohttp.ClientSession:
        """Return the session that directives are sent with."""

    def ask(self, request: LinkRequest) -> None:
        """Ask an administrator to confirm a caller."""

    def stop_asking(self, request: LinkRequest) -> None:
        """Remove the confirmation prompt that `ask` created."""

    async def health(self) -> Health:
        """Return the current CPU use, memory use and CPU temperature."""

    async def start(self, script: Script, fields: Mapping[str, Any], by: str) -> None:
        """Start a script for a caller, or raise."""

    async def stop(self, script: Script, by: str) -> None:
        """Stop a script for a caller, or raise."""

    def restart(self) -> None:
        """Schedule a restart of this server."""

    async def announce(self) -> None:
        """Announce the server over mDNS until cancelled, if that is enabled."""
