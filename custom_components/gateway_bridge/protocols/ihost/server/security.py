"""The routes of the security modes, answered by an exposed alarm panel."""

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
    """Arms and disarms the panel. Without one, there are no modes."""

    def __init__(self, home: EntitySource, feed: DeviceBroadcaster) -> None:
        """Follow the exposed alarm panel."""
        self._home = home
        self._streams = feed.streams[2]
        self._panel: Device | None = None
        self._armed: Security | None = None
        """The mode in force. It still is while the alarm sounds."""
        self._last_armed = Security.ARMED_AWAY
        self.close = home.subscribe(self._follow)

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

    def _modes(self) -> dict[str, Security]:
        offered = self._panel.capabilities[_KEY].options if self._panel else ()
        return {sid: mode for sid, mode in _IDS.items() if mode in offered}

    async def _list(self, version: int, call: ApiRequest) -> web.Response:
        if self._panel:
            self._panel.check({})
        modes = [
            {"sid": int(sid), "name": SECURITY_MODES[it], "enable": it is self._armed}
            for sid, it in self._modes().items()
        ]
        return success({"security_list": modes})

    async def _set(self, enable: bool, version: int, call: ApiRequest) -> web.Response:
        if (panel := self._panel) is None or not (modes := self._modes()):
            raise UnsupportedError("no alarm panel is exposed")
        if (sid := call.params.get("sid")) is None:
            usual = self._last_armed in modes.values()
            mode = self._last_armed if usual else next(iter(modes.values()))
        elif sid in modes:
            mode = modes[sid]
        else:
            raise InvalidValueError("sid", f"one of {', '.join(modes)}")
        # Switching off a mode that is not in force must not disarm another.
        if enable or sid is None or self._armed in {mode, None}:
            wanted = mode if enable else Security.DISARMED
            await self._home.set(panel.id, {_KEY: wanted}, call.caller)
        return success()

    def _follow(self, change: Change) -> None:
        device = change.device
        if device.category is not Category.ALARM:
            return
        if isinstance(change, Removed):
            if self._panel and self._panel.id == device.id:
                self._panel = None
            return
        was, state = self._armed, device.text(Kind.SECURITY)
        self._panel = device
        if state in SECURITY_MODES:
            self._armed = self._last_armed = Security(state)
        elif state == Security.DISARMED or not isinstance(change, Updated):
            self._armed = None
        if self._armed is not was:
            word = "arming" if self._armed else "disarmed"
            self._send("security#v2#updateArmState", {"arm_state": word})
        before = change.old.text(Kind.SECURITY) if isinstance(change, Updated) else None
        if state != before and Security.TRIGGERED in {state, before}:
            word = "alarm" if state == Security.TRIGGERED else "normal"
            self._send("bridge#v2#updateAlarmState", {"alarm_state": word})

    def _send(self, name: str, payload: dict[str, Any]) -> None:
        self._streams.send(sse.encode(name, {"payload": payload}))
