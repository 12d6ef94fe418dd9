"""The devices behind the server, and what happens to them."""

import asyncio
from datetime import UTC, datetime, timedelta
from itertools import count
import zlib

from .household import DEVICES, Datapoint, Device


class Network:
    """The devices, their numbering and the server's clock."""

    def __init__(self):
        """Add the default devices, with timestamps one minute apart."""
        self.now = datetime(2013, 8, 12, 18, tzinfo=UTC)
        self.devices: list[Device] = []
        self.writes: list[tuple[str, str, str]] = []
        self.apply_after = 0.0
        self._pending = []
        self._delivery = None
        self._serials = count(1)
        self._device_ids = count(1)
        self._point_ids = count(1)
        for name, kind, values, fields in DEVICES:
            self.add(name, kind, values, **fields)
            self.advance(60)

    def advance(self, seconds):
        """Move the server's clock, and return the new time."""
        self.now += timedelta(seconds=seconds)
        return self.now

    def device(self, key):
        """Return the first device with this devid or name. A Device is also accepted."""
        return next(d for d in self.devices if key in (d, d.devid, d.name))

    def value(self, device, name):
        """Return a datapoint's value."""
        return self.device(device).datapoints[name].value

    def add(self, name, kind, values, **fields):
        """Add a device. Datapoint names take the household's "!" and "?" marks."""
        if fields.get("source") != "localhost":
            serial = next(self._serials)
            fields = {
                "devid": f"o{serial}",
                "uid": f"0503A1{serial:06X}",
                "pid": f"9FFFFF00{zlib.crc32(kind.encode()):08X}",
            } | fields
        device = Device(next(self._device_ids), name, kind, self.now, **fields)
        self.devices.append(device)
        for marked, value in values.items():
            point = self.report(device, marked.rstrip("!?"), value)
            point.read_only = marked[-1] == "!"
            point.output = marked[-1] in "!?"
        return device

    def remove(self, device):
        """Delete a device and its datapoints."""
        self.devices.remove(self.device(device))

    def report(self, device, name, value):
        """Take a value from a device. The timestamp moves even if the value does not."""
        points = self.device(device).datapoints
        if name not in points:
            points[name] = Datapoint(next(self._point_ids), name, "", "", self.now)
        point = points[name]
        point.value = point.actual = value
        point.timestamp = self.advance(0.001)
        return point

    def renumber(self, *, reuse=False):
        """Give every device and datapoint a new id, as rediscovery does."""
        points = [p for device in self.devices for p in device.datapoints.values()]
        for items, ids in ((self.devices, self._device_ids), (points, self._point_ids)):
            old = [item.id for item in items]
            for item, neighbour in zip(items, old[1:] + old[:1], strict=True):
                item.id = neighbour if reuse else next(ids)
                item.timestamp = self.advance(0.001)

    def restart(self):
        """Make every LON device wait for its first good poll."""
        for device in self.devices:
            if device.source != "localhost":
                device.active = "pending"

    def write(self, device, point, value):
        """Store a value now, and send it to the device later."""
        point.value = value
        self.writes.append((device.name, point.name, value))
        self._pending.append((device, point, value))
        if self.apply_after is not None and not self._delivery:
            loop = asyncio.get_running_loop()
            self._delivery = loop.call_later(self.apply_after, self.apply_writes)

    def apply_writes(self):
        """Let the waiting writes reach their devices."""
        if self._delivery:
            self._delivery.cancel()
        pending = self._pending
        self._pending = []
        self._delivery = None
        for device, point, value in pending:
            if device not in self.devices:
                continue
            if point.output or device.active in {"false", "pending"}:
                self.report(device, point.name, point.actual)
                continue
            for name in {point.name, point.name.replace("-setting", "")}:
                if name in device.datapoints:
                    self.report(device, name, "off" if name == "pushbutton" else value)
