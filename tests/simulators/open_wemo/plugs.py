"""The plugs behind the bridge, and how each dialect shows them."""

from dataclasses import dataclass, field

WASHER = "uuid:Insight-1_0-231618K1200E15"
LAMP = "uuid:Socket-1_0-221517K0101F26"
PORCH = "221435K1300A37"
DIMMER = "uuid:Dimmer-1_0-241733K1500B48"
MOTION = "uuid:Sensor-1_0-221311L1100C59"
HEATER = "manual:192.0.2.16:49153"

MW_MINUTES_PER_KWH = 60_000_000


def _duration(seconds):
    parts = {"h": seconds // 3600, "m": seconds // 60 % 60}
    if seconds < 3600:
        parts["s"] = seconds % 60
    return " ".join(f"{n}{unit}" for unit, n in parts.items() if n) or "0s"


@dataclass
class Plug:
    """A device that the bridge has saved, with values in watts and kilowatt-hours."""

    id: str
    name: str
    device_type: str = "Switch"
    host: str = "192.0.2.10"
    port: int = 49153
    online: bool = True
    on: bool = False
    watts: float = 0
    threshold: float = 8
    today_kwh: float = 0
    total_kwh: float = 0
    on_for: int = 231
    on_today: int = 3900
    on_total: int = 183_183
    timers: dict[int, dict] = field(default_factory=dict)
    db_version: int = 7
    failing: set[str] = field(default_factory=set)

    @property
    def state(self):
        """Return 0 for off, 1 for on, and 8 for an Insight in standby."""
        idle = self.device_type == "Insight" and self.watts < self.threshold
        return 8 if self.on and idle else int(self.on)

    def row(self, real, with_state=False):
        """Return the device as it is listed."""
        date = "2026-01-15 10:30:00" if real else "2026-01-15T10:30:00.000Z"
        row = {
            "id": self.id,
            "name": self.name,
            "deviceType": self.device_type,
            "host": self.host,
            "port": self.port,
            "createdAt": date,
            "updatedAt": date,
        }
        if not with_state:
            return row
        if self.online and "soap" not in self.failing:
            return row | {"isOnline": True, "state": self.state}
        reason = {"error": "Device offline: Device not reachable"} if real else {}
        return row | {"isOnline": False} | reason

    def insight(self, real):
        """Return the meter's readings. A plug that is off reports its last power."""
        raw = {
            "state": self.state,
            "lastChange": 1_700_000_000,
            "onFor": self.on_for,
            "onToday": self.on_today,
            "onTotal": self.on_total,
            "timePeriod": 1_209_600,
            "averagePower": 8,
            "instantPower": round(self.watts * 1000),
            "todayEnergy": round(self.today_kwh * MW_MINUTES_PER_KWH),
            "totalEnergy": round(self.total_kwh * MW_MINUTES_PER_KWH),
            "standbyThreshold": round(self.threshold * 1000),
        }
        if not real:
            # The document's example has no period, and energy in watt-minutes.
            del raw["timePeriod"]
            raw["todayEnergy"] //= 1000
            raw["totalEnergy"] //= 1000
        scale = 1000 if real else 1
        return {
            "id": self.id,
            "power": {
                "isOn": self.state == 1,
                "isStandby": self.state == 8,
                "currentWatts": self.watts,
                "todayKwh": self.today_kwh * scale,
                "totalKwh": self.total_kwh * scale,
                "onForFormatted": _duration(self.on_for),
                "onTodayFormatted": _duration(self.on_today),
            },
            "raw": raw if real else "|".join(map(str, raw.values())),
        }

    def timer(self, rule_id, real):
        """Return a timer as it is listed."""
        timer = dict(self.timers[rule_id])
        if not real:
            return {"ruleId": rule_id} | timer
        if timer.get("endAction") == -1:
            del timer["endAction"]
        return (
            {"ruleID": rule_id, "type": "Timer"}
            | timer
            | {"endTime": timer.get("endTime") or 86400}
            | {"startAction": min(timer["startAction"], 1)}
        )


def household(real):
    """Return the plugs that a bridge starts with."""
    evenings = {
        "name": "Evenings",
        "startTime": 64800,
        "endTime": 82800,
        "startAction": 1,
        "endAction": 0,
        "dayId": -1,
        "enabled": True,
    }
    monday = {
        "name": "Monday wake-up",
        "startTime": 23400,
        "startAction": 1,
        "dayId": 2 if real else 1,
        "enabled": False,
    }
    meter = {"on": True, "watts": 2.5, "today_kwh": 0.5, "total_kwh": 12}
    return [
        Plug(WASHER, "Washer", "Insight", "192.0.2.11", **meter),
        Plug(LAMP, "Floor Lamp", "Mini", "192.0.2.12", timers={1: evenings, 2: monday}),
        Plug(PORCH, "Porch", "LightSwitch", "192.0.2.13", on=True),
        Plug(DIMMER, "Landing", "Dimmer", "192.0.2.14"),
        Plug(MOTION, "Hall Motion", "Motion", "192.0.2.15"),
        Plug(HEATER, "Shed Heater", "Switch", "192.0.2.16", online=False),
    ]
