"""A caller of the served Open Wemo API, and entities for it to serve."""

from datetime import timedelta

from pytest_homeassistant_custom_component.common import async_fire_time_changed

from tests.serve.entities import Sensor, Switch

KEY = "a-key-for-the-tests"
PREFIX = "/api/gateway_bridge/open_wemo"
DIALECTS = ["documented", "bridge"]
MORNING = {"name": "Morning On", "startTime": 25200, "startAction": 1, "dayId": -1}
EVENING = {
    "name": "Evening Off",
    "startTime": 79200,
    "startAction": 0,
    "dayId": -1,
    "endTime": 25200,
    "endAction": 1,
}


class Caller:
    """A client of the served API. `{Lamp}` in a path is that device's id."""

    def __init__(self, session, base, key=None):
        self.session = session
        self.base = base
        self.headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.ids = {}

    async def request(self, method, path, body=None, **headers):
        """Make a call, and return its status and body. Bytes are sent as they are."""
        if "{" in path:
            await self.devices()
        async with self.session.request(
            method,
            f"{self.base}/api{path.format_map(self.ids)}",
            headers=self.headers | headers,
            **{"data" if isinstance(body, bytes) else "json": body},
        ) as reply:
            self.reply_headers = reply.headers
            return reply.status, await reply.json(content_type=None)

    async def ok(self, method, path, body=None):
        """Make a call that must succeed, and return its body."""
        status, reply = await self.request(method, path, body)
        assert status in {200, 201}, reply
        return reply

    async def error(self, method, path, body=None, **headers):
        """Make a call, and return its status, error code and any invalid fields."""
        status, reply = await self.request(method, path, body, **headers)
        return status, reply.get("code"), *reply.get("fields", ())

    async def devices(self):
        """Return the listed devices, with their states, by name."""
        reply = await self.ok("GET", "/devices?includeState=true")
        rows = {row["name"]: row for row in reply["devices"]}
        self.ids |= {name: row["id"] for name, row in rows.items()}
        return rows

    async def timers(self, name):
        """Return a device's timers."""
        return (await self.ok("GET", f"/devices/{{{name}}}/timers"))["timers"]

    async def power(self, name="Washer"):
        """Return an Insight's measurements."""
        return (await self.ok("GET", f"/devices/{{{name}}}/insight"))["power"]


PART = {"device_info": {"identifiers": {("fake", "washer")}, "name": "Washer"}}


def washer(watts=1000):
    """Return the switch, which is on, and the power sensor of a metering plug."""
    switch = Switch("Washer", is_on=True, has_entity_name=True, **PART)
    switch.name = None  # Use the device's name.
    return (
        switch,
        Sensor("Power", watts, "W", device_class="power", **PART),
    )


def energy(kwh, name="Energy", unit="kWh"):
    """Return an energy sensor of the same plug."""
    return Sensor(name, kwh, unit, device_class="energy", **PART)


async def pass_time(hass, freezer, **span):
    """Move the clock on, and run what is due."""
    await hass.async_block_till_done()
    freezer.tick(timedelta(**span))
    async_fire_time_changed(hass)
    await hass.async_block_till_done()


async def poll(hass, entry):
    """Have a connection read its bridge again."""
    await entry.runtime_data.async_refresh()
    await hass.async_block_till_done()
