"""What the iHost contract needs from its host beyond what all contracts do."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

import aiohttp

from .link import LinkRequest


class Script(StrEnum):
    """The scripts that stand in for hardware, by the option that picks each."""

    SPEAKER = "speaker_script"
    PAIRING = "pairing_script"


class Health(NamedTuple):
    """How the machine is doing."""

    cpu: float
    memory: float
    celsius: float | None


class IHostServerHooks(Protocol):
    """The parts of an iHost that Home Assistant has to stand in for."""

    @property
    def mac(self) -> str:
        """Return the MAC address by which clients tell this gateway from others."""

    @property
    def session(self) -> aiohttp.ClientSession:
        """Return the session that directives are sent with."""

    def ask(self, request: LinkRequest) -> None:
        """Ask an administrator to confirm a caller."""

    def stop_asking(self, request: LinkRequest) -> None:
        """Take the question back."""

    async def health(self) -> Health:
        """Return the use of CPU and of memory in percent, and the CPU's heat."""

    async def start(self, script: Script, fields: Mapping[str, Any], by: str) -> None:
        """Start a script for a caller, or raise."""

    async def stop(self, script: Script, by: str) -> None:
        """End a script for a caller, or raise."""

    def restart(self) -> None:
        """Start this server anew, soon."""

    async def announce(self) -> None:
        """Make the server known on the network, if wanted, until cancelled."""
