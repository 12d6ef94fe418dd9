"""Calls the panel's WebSocket commands, as its page does."""

import asyncio

from custom_components.gateway_bridge.const import DOMAIN
from tests.common import PATIENCE


class PanelSocket:
    """One open page. Events are kept until a test asks for them."""

    def __init__(self, client):
        self.client = client
        self.events = []

    async def send(self, command, **fields):
        """Send a command, and return the whole reply."""
        await self.client.send_json_auto_id({"type": f"{DOMAIN}/{command}", **fields})
        while (reply := await self._receive())["type"] == "event":
            self.events.append(reply["event"])
        return reply

    async def call(self, command, **fields):
        """Return the result of a command that must succeed."""
        reply = await self.send(command, **fields)
        assert reply["success"], reply
        return reply["result"]

    async def error(self, command, **fields):
        """Return the error of a command that must fail."""
        reply = await self.send(command, **fields)
        assert not reply["success"], reply
        return reply["error"]

    async def event(self):
        """Return the next event of any subscription."""
        return self.events.pop(0) if self.events else (await self._receive())["event"]

    async def _receive(self):
        return await asyncio.wait_for(self.client.receive_json(), PATIENCE)
