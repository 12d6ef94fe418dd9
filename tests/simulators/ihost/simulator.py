"""The simulated gateway's state, and the methods that tests use to control it."""

import asyncio
from collections import defaultdict, deque
from itertools import count
import json

from tests.simulators.base import LOOPBACK, Simulator

from . import routes, thirdparty
from .checks import RefusedError
from .forms import DETECTORS, device_in, merge, replace_detect
from .household import household
from .stream import Stream

FIRMWARE = {1: "1.13.7", 2: "2.10.1"}
# New firmware leaves these states out when it answers in v1.
LOST_IN_V1 = {"lqi", *dict(DETECTORS.values())}


class IHostSimulator(Simulator):
    """A simulated iHost. `devices` holds each device's row by serial number."""

    def __init__(self, version=2, port=0, mac="00:00:5e:00:53:01", devices=None):
        """Prepare a gateway with the default household, or with these devices."""
        super().__init__(port)
        self._version = version
        self.mac = mac
        self.ip = LOOPBACK
        self.name = "iHost"
        self.devices = {
            device["serial_number"]: device_in(device, version)
            for device in (household() if devices is None else devices)
        }
        self.runtime = {
            "ram_used": 42,
            "cpu_used": 17,
            "power_up_time": "2026-01-05T08:30:00.000Z",
            "cpu_temp": 48,
            "cpu_temp_unit": "c",
            "sd_card_used": 23,
        }
        # By serial, or (serial, channel): a Meter, or [{"usage", "start", "end"}].
        self.energy = {}
        self.security_modes = {1: "home_mode", 2: "away_mode", 3: "sleep_mode"}

        self.domain = "ihost.local"
        self.signed_out = False  # An NSPanel Pro without an eWeLink account.
        self.auto_confirm = False
        self.has_security = True  # Also the mute and cancel-alarm routes.
        self.missing = set()  # Ends of paths that get HTTP 404.
        self.obeys = True  # False accepts commands and does nothing.
        self.announces_settings = True  # False changes a setting without an event.
        self.old_camera_keys = False  # True wants `protocal` and `stream_url`.
        # Sensors that keep `detect` after an upgrade to v2.
        self.keeps_detect = {"door-2"}
        self.screen_event = None  # Given an event, may return a reply in its place.
        # How many events to accept and then disconnect without a reply.
        self.loses_replies = 0
        self.keep_alive = 15  # Seconds, or None.

        self.tokens = set()
        self.app_names = {}
        self.pending = None
        self.confirmed = False
        self.volume = 50
        self.muted = False
        self.played = []
        self.screen = []  # The body of each request to an NSPanel Pro's screen.
        self.pairing = False
        self.reboots = 0
        self.alarms_cancelled = 0
        self.armed = None
        self.last_armed = "home_mode"
        self.cards = {}
        self.registered = set()
        self.events_received = []
        self.events_refused = []
        self.logs = defaultdict(lambda: deque(maxlen=3000))
        self.streams = []

        self._failures = []
        self._stream_opened = asyncio.Event()
        self._serials = count(1)
        self._clock = count(1767225600000)

    @property
    def version(self):
        """Return the newest API version that the firmware has."""
        return self._version

    @version.setter
    def version(self, version):
        """Change the API version, which ends the streams and converts the devices."""
        if version == self._version:
            return
        self._version = version
        self.drop_streams()
        for serial, device in self.devices.items():
            self.devices[serial] = device_in(device, version)
            if version == 2 and not (
                serial in self.keeps_detect or "third_serial_number" in device
            ):
                replace_detect(self.devices[serial])

    @property
    def firmware(self):
        """Return the firmware's version number."""
        return FIRMWARE[self.version]

    def press_link_button(self):
        """Let the next token request succeed."""
        self.confirmed = True

    def fail_next(self, code, message=None, *, method=None, suffix=""):
        """Refuse the next REST request that matches the method and path suffix."""
        self._failures.append((method, suffix, RefusedError(code, message)))

    async def report(self, serial, state):
        """Merge a partial state in this version's format, and send it as an event."""
        self.change_state(serial, state)
        await self._flush()

    async def set_online(self, serial, online):
        """Take a device off the network, or bring it back."""
        self.devices[serial]["online"] = online
        self._emit("updateDeviceOnline", serial, {"online": online})
        await self._flush()

    async def update_info(self, serial, **info):
        """Replace a device's `name`, `tags` or `capabilities`."""
        self.change_info(serial, info)
        await self._flush()

    async def update_capabilities(self, serial, *entries):
        """Change or add some capabilities. The event lists only those."""
        changed = device_in({"capabilities": list(entries)}, self.version)
        device = self.devices[serial]
        device["capabilities"] = list(
            {
                (entry["capability"], entry.get("name")): entry
                for entry in (*device["capabilities"], *changed["capabilities"])
            }.values()
        )
        self._emit("updateDeviceInfo", serial, changed)
        await self._flush()

    async def rename(self, serial, name):
        """Rename a device, as in the console."""
        await self.update_info(serial, name=name)

    async def add_device(self, device):
        """Pair a device."""
        serial = device["serial_number"]
        self.devices[serial] = device_in(device, self.version)
        self._emit("addDevice", None, self.devices[serial])
        await self._flush()

    async def remove_device(self, serial):
        """Unpair a device."""
        self._emit("deleteDevice", serial)
        del self.devices[serial]
        await self._flush()

    async def arm(self, mode):
        """Arm a security mode by name, or disarm with None."""
        self.armed = mode
        self.last_armed = mode or self.last_armed
        state = "arming" if mode else "disarmed"
        self.announce("security", "updateArmState", {"arm_state": state})
        await self._flush()

    async def trigger_alarm(self, state="alarm"):
        """Announce the alarm's state. No source shows the real values."""
        self.announce("bridge", "updateAlarmState", {"alarm_state": state})
        await self._flush()

    async def send_directive(
        self, serial, state=None, *, name="UpdateDeviceStates", payload=None
    ):
        """Command a third-party device and return its reply, decoded."""
        payload = {"state": state} if payload is None else payload
        return await thirdparty.send_directive(self, serial, name, payload)

    def third_party(self):
        """Return the devices that apps have registered since the start, by name."""
        found = (
            row for serial, row in self.devices.items() if serial in self.registered
        )
        return {row["name"]: row for row in found}

    async def send_event(self, name, serial, payload):
        """Push a device event that changes nothing in the list."""
        data = {"endpoint": {"serial_number": serial}, "payload": payload}
        await self.send_raw(_event(f"device#v{self.version}#{name}", data))

    async def send_raw(self, chunk):
        """Write these bytes to every stream."""
        for stream in self.streams:
            stream.send(chunk)
        await self._flush()

    def drop_streams(self):
        """End the open streams."""
        while self.streams:
            self.streams.pop().queue.put_nowait(None)

    def silence_streams(self):
        """Leave the open streams open, and send them nothing more."""
        for stream in self.streams:
            stream.silent = True

    async def wait_for_stream(self):
        """Wait until a stream is open that has not been silenced."""
        while all(stream.silent for stream in self.streams):
            self._stream_opened.clear()
            await self._stream_opened.wait()

    async def stop(self):
        """End the streams and stop listening."""
        self.drop_streams()
        await super().stop()

    # The methods below are for the route handlers.

    def add_routes(self, app):
        """Add the gateway's routes."""
        routes.add_routes(self, app)

    async def serve_stream(self, request, version, token):
        """Hold one event stream open."""
        stream = Stream(version, token)
        self.streams.append(stream)
        self._stream_opened.set()
        try:
            return await stream.serve(request, self)
        finally:
            if stream in self.streams:
                self.streams.remove(stream)

    def raise_planned_failure(self, request):
        """Raise the first failure from `fail_next` that fits this request."""
        for index, (method, suffix, error) in enumerate(self._failures):
            if method in (None, request.method) and request.path.endswith(suffix):
                del self._failures[index]
                raise error

    def new_serial(self, prefix):
        """Return a serial number that has not been given out."""
        return f"{prefix}-{next(self._serials):04}"

    def tick(self):
        """Return an `updated_at` later than any before."""
        return next(self._clock)

    def endpoint(self, serial):
        """Return the serial numbers by which messages name a device."""
        device = self.devices[serial]
        keys = ("serial_number", "third_serial_number")
        return {key: device[key] for key in keys if key in device}

    def view(self, device, version):
        """Return a device, or some of its fields, as a caller of a version sees it."""
        if version == self.version:
            return device
        if state := device.get("state"):
            kept = {kind: state[kind] for kind in state if kind not in LOST_IN_V1}
            device = {**device, "state": kept}
        return device_in(device, version)

    def change_state(self, serial, state):
        """Merge a fragment of state and queue its event."""
        device = self.devices[serial]
        device["state"] = merge(device.get("state") or {}, state)
        self._emit("updateDeviceState", serial, state)

    def change_info(self, serial, info):
        """Replace some of a device's details and queue their event."""
        self.devices[serial].update(info)
        self._emit("updateDeviceInfo", serial, info)

    def announce(self, module, name, payload):
        """Queue an event of the gateway itself, which only v2 has."""
        for stream in self.streams:
            if stream.version == 2:
                stream.send(_event(f"{module}#v2#{name}", {"payload": payload}))

    def _emit(self, name, serial, payload=None):
        for stream in self.streams:
            data = {"endpoint": self.endpoint(serial)} if serial else {}
            if name == "updateDeviceState":
                data["payload"] = self.view({"state": payload}, stream.version)["state"]
            elif payload is not None:
                data["payload"] = self.view(payload, stream.version)
            stream.send(_event(f"device#v{stream.version}#{name}", data))

    async def _flush(self):
        for stream in list(self.streams):
            await stream.flush()


def _event(name, data):
    return f"event: {name}\ndata: {json.dumps(data)}\n\n".encode()
