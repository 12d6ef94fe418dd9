"""The security mode routes, which control an exposed alarm panel."""

from functools import partial
from typing import Any

from aiohttp import web

from ....model import (
    Category,
    Change,
    Device,
    InvalidValueError,
    Key,
    Kind,
    Removed,
    Security,
    UnsupportedError,
    Updated,
)
from ...common import sse
from ...serving import ApiRequest, EntitySource
from ..wire import SECURITY_MODES
from .broadcaster import DeviceBroadcaster
from .envelope import Routes, success

_KEY = Key(Kind.SECURITY)
_IDS = {str(sid): mode for sid, mode in enumerate(SECURITY_MODES, 1)}


class SecurityModes:
    """Arms and disarms the alarm panel. Without a panel, no modes are listed."""

    def __init__(self, home: EntitySource, feed: DeviceBroadcaster) -> None:
        """Follow the exposed alarm panel."""
        self._broadcaster = feed
        self._panel: Device | None = None
        self._armed: Security | None = None
        """The active mode. It stays set while the alarm is triggered."""
        self._last_armed = Security.ARMED_AWAY
        self.close = home.subscribe(self._on_change)

    def routes(self) -> Routes:
        """Return the routes."""
        return [
            ("GET", "/security", self._list),
            *(
                ("PUT", f"/security{mode}/{verb}", partial(self._set, enable))
                for mode in ("", "/{sid}")
                for verb, enable in (("enable", True), ("disable", False))
            ),
        ]

    @property
    def panel_id(self) -> str | None:
        """Return the id of the alarm panel that the routes act on."""
        return self._panel.id if self._panel else None

    def _panel_of(self, call: ApiRequest) -> Device | None:
        return call.entities.devices.get(self._panel.id) if self._panel else None

    async def _list(self, version: int, call: ApiRequest) -> web.Response:
        if panel := self._panel_of(call):
            panel.check({})
        modes = [
            {
                "sid": int(sid),
                "name": SECURITY_MODES[mode],
                "enable": mode is self._armed,
            }
            for sid, mode in _modes(panel).items()
        ]
        return success({"security_list": modes})

    async def _set(self, enable: bool, version: int, call: ApiRequest) -> web.Response:
        if (panel := self._panel_of(call)) is None or not (modes := _modes(panel)):
            raise UnsupportedError("no alarm panel is exposed")
        call.target(panel.id)
        if (sid := call.params.get("sid")) is None:
            can_repeat = self._last_armed in modes.values()
            mode = self._last_armed if can_repeat else next(iter(modes.values()))
        elif sid in modes:
            mode = modes[sid]
        else:
            raise InvalidValueError("sid", f"one of {', '.join(modes)}")
        # Disabling an inactive mode must not disarm the active one.
        if enable or sid is None or self._armed in {mode, None}:
            wanted = mode if enable else Security.DISARMED
            await call.command(panel.id, {_KEY: wanted})
        return success()

    def _on_change(self, change: Change) -> None:
        device = change.device
        if isinstance(change, Removed) or device.category is not Category.ALARM:
            if self._panel and self._panel.id == device.id:
                self._panel = None
            return
        was_armed = self._armed
        state = device.text(Kind.SECURITY)
        self._panel = device
        if state in SECURITY_MODES:
            self._armed = Security(state)
            self._last_armed = self._armed
        elif state == Security.DISARMED or not isinstance(change, Updated):
            self._armed = None
        if self._armed is not was_armed:
            word = "arming" if self._armed else "disarmed"
            self._send(device, "security#v2#updateArmState", {"arm_state": word})
        before = change.old.text(Kind.SECURITY) if isinstance(change, Updated) else None
        if state != before and Security.TRIGGERED in {state, before}:
            word = "alarm" if state == Security.TRIGGERED else "normal"
            self._send(device, "bridge#v2#updateAlarmState", {"alarm_state": word})

    def _send(self, panel: Device, name: str, payload: dict[str, Any]) -> None:
        event = sse.encode(name, {"payload": payload})
        for feed in (self._broadcaster, *self._broadcaster.scoped.values()):
            if feed.entities is None or feed.entities.is_picked(panel.id):
                feed.streams[2].send(event)


def _modes(panel: Device | None) -> dict[str, Security]:
    supported = panel.capabilities[_KEY].options if panel else ()
    return {sid: mode for sid, mode in _IDS.items() if mode in supported}
