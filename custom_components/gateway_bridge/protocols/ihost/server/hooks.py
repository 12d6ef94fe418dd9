"""What the iHost contract needs from its host beyond what all contracts do."""

from typing import Protocol

from .link import LinkRequest


class Hooks(Protocol):
    """The parts of an iHost that Home Assistant has to stand in for."""

    @property
    def mac(self) -> str:
        """Return the MAC address by which clients tell this gateway from others."""

    def ask(self, request: LinkRequest) -> None:
        """Ask an administrator to confirm a caller."""

    def stop_asking(self, request: LinkRequest) -> None:
        """Take the question back."""

    async def load(self) -> tuple[float, float]:
        """Return the machine's use of CPU and of memory, in percent."""
