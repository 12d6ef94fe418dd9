"""Callers of the served iHost API, and the payloads that they send."""

from aiohttp import ClientTimeout

from tests.callers.common import add_guest
from tests.serve.common import EventStream, IHostCaller

ON, OFF = ({"power": {"powerState": word}} for word in ("on", "off"))


def toggle(channel, word):
    return {"toggle": {str(channel): {"toggleState": word}}}


class Caller(IHostCaller):
    """Addresses devices by their serial numbers."""

    async def listen(self):
        """Open the event stream without a timer, which would outlive the test."""
        reply = await self.session.get(
            f"{self.root}/sse/bridge",
            params={"access_token": self.token},
            timeout=ClientTimeout(),
        )
        return EventStream(reply, self.version)

    async def rows(self):
        return {row["serial_number"]: row for row in (await self.devices()).values()}

    async def row(self, serial):
        """Return a device's row from the list, which is cached."""
        return (await self.rows())[serial]

    async def send(self, serial, state=None, **body):
        """Update a device, and return the error code."""
        body |= {"state": state} if state else {}
        return await self.error("PUT", f"devices/{serial}", body)


def caller_of(api, version=2, token=None):
    return Caller(api.admin.session, api.base, token or api.secret, version)


async def scoped_caller(api, **scope):
    return caller_of(api, token=(await add_guest(api, **scope)).secret)
