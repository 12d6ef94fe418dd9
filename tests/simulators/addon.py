"""A simulated iHost add-on, which registers devices and receives their directives."""

import asyncio
from uuid import uuid4

from aiohttp import web

from .base import Simulator

PATH = "/hook/5ecret-path"
STREAM = "rtsp://admin:hunter2%40@127.0.0.1:8554/door"
_PERMISSIONS = {"read": "0100", "write": "1000", "readWrite": "1100"}


def camera_body(url=STREAM, /, **fields):
    """Return the body that adds a camera."""
    entry = {"capability": "camera-stream", "permission": "read"}
    return {
        "name": "Door",
        "display_category": "camera",
        "capabilities": [entry | {"configuration": {"stream_url": url}}],
        "protocal": "RTSP",
        "manufacturer": "Example",
        "model": "CAM-1",
        "firmware_version": "",
    } | fields


class AddOn(Simulator):
    """Listens for directives, and calls a gateway once `attach` has been called.

    `directives` lists the directives received. Set `answer` to a coroutine function
    that takes a directive and returns the HTTP response, to replace the default reply.
    """

    def __init__(self, port=0):
        """Start without a gateway."""
        super().__init__(port)
        self.directives = []
        self.answer = None
        self.serials = {}

    def attach(self, session, base, token, version=2):
        """Call the gateway at a base URL from now on."""
        self._session = session
        self._base = base
        self.token = token
        self.version = version
        return self

    def add_routes(self, app):
        """Add the service address."""
        app.router.add_post(PATH, self._directive)

    def capability(self, capability, permission="readWrite", **more):
        """Return a capability entry with the permission in this version's form."""
        if self.version == 2:
            permission = _PERMISSIONS[permission]
        return {"capability": capability, "permission": permission, **more}

    def endpoint(self, name="Kettle", /, **fields):
        """Return a device to register. By default it is a plug that is off."""
        return {
            "third_serial_number": name.lower(),
            "name": name,
            "display_category": "plug",
            "capabilities": [self.capability("power")],
            "state": {"power": {"powerState": "off"}},
            "manufacturer": "Example",
            "model": "EX-1",
            "firmware_version": "1.0.0",
            "service_address": self.url + PATH,
        } | fields

    def header(self, name, message_id=None):
        """Return the header of a message."""
        return {
            "name": name,
            "message_id": message_id or str(uuid4()),
            "version": str(self.version),
        }

    async def post(self, **options):
        """Post anything as an event, and return the gateway's answer."""
        async with self._session.post(
            f"{self._base}/open-api/v{self.version}/rest/thirdparty/event",
            headers={"Authorization": f"Bearer {self.token}"},
            **options,
        ) as reply:
            assert reply.status == 200
            return await reply.json()

    async def send(self, name, payload, **more):
        """Send an event, and return the gateway's answer."""
        event = {"header": self.header(name), "payload": payload, **more}
        return await self.post(json={"event": event})

    async def discover(self, *endpoints):
        """Send a discovery request, and return the gateway's answer."""
        return await self.send("DiscoveryRequest", {"endpoints": endpoints})

    async def register(self, *endpoints):
        """Register devices, and return the last one's serial number."""
        reply = await self.discover(*endpoints)
        assert reply["header"]["name"] == "Response", reply
        for registered in reply["payload"]["endpoints"]:
            self.serials[registered["third_serial_number"]] = registered[
                "serial_number"
            ]
        return registered["serial_number"]

    async def report(self, third, /, name=None, **payload):
        """Report `state` or `online`, or else `capabilities` and `tags`."""
        name = name or {
            "state": "DeviceStatesChangeReport",
            "online": "DeviceOnlineChangeReport",
        }.get(next(iter(payload)), "DeviceInformationUpdatedReport")
        endpoint = {"serial_number": self.serials[third], "third_serial_number": third}
        return await self.send(name, payload, endpoint=endpoint)

    def reply(self, directive, payload=None, name=None):
        """Return the response to a directive."""
        name = name or (
            "Response" if self.version == 2 else "UpdateDeviceStatesResponse"
        )
        header = self.header(name, directive["header"]["message_id"])
        return web.json_response(
            {"event": {"header": header, "payload": payload or {}}}
        )

    async def never_answer(self, directive):
        """Wait until the gateway disconnects. Assign this to `answer`."""
        await asyncio.Event().wait()

    async def _directive(self, request):
        directive = (await request.json())["directive"]
        self.directives.append(directive)
        return await self.answer(directive) if self.answer else self.reply(directive)
