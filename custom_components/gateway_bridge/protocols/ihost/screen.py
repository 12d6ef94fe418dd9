"""The screen of an NSPanel Pro."""

from dataclasses import replace
from typing import cast

from ...model import WRITABLE, WRITE_ONLY, Key, Kind, Value
from .api import IHostApi

_WAKE = Key(Kind.SCREEN_WAKE)
_BRIGHTNESS = Key(Kind.SCREEN_BRIGHTNESS)
_AUTO_BRIGHTNESS = Key(Kind.SCREEN_AUTO_BRIGHTNESS)
_TIMEOUT = Key(Kind.SCREEN_TIMEOUT)
_AUTO_OFF = Key(Kind.SCREEN_AUTO_OFF)

CAPABILITIES = {
    _WAKE: WRITE_ONLY,
    _BRIGHTNESS: replace(WRITABLE, minimum=0, maximum=100, step=1),
    _AUTO_BRIGHTNESS: WRITABLE,
    _TIMEOUT: replace(WRITABLE, minimum=15, maximum=1800, step=1),
    _AUTO_OFF: WRITABLE,
}
_DEFAULTS: dict[Key, Value] = {_BRIGHTNESS: 50, _TIMEOUT: 60}


class Screen:
    """Controls the screen. No route reads it, so `state` has what the panel accepted."""

    def __init__(self, api: IHostApi) -> None:
        """Start with an unknown state."""
        self._api = api
        self.state: dict[Key, Value] = {}

    async def write(self, key: Key, value: Value) -> None:
        """Operate one of `CAPABILITIES`."""
        if key == _WAKE:
            await self._api.call("POST", "/screen/display/wake-up")
        elif key == _BRIGHTNESS:
            await self._set_brightness(False, value)
        elif key == _AUTO_BRIGHTNESS:
            await self._set_brightness(bool(value), self._latest(_BRIGHTNESS))
        elif key == _TIMEOUT:
            await self._set_auto_off(True, value)
        else:
            await self._set_auto_off(bool(value), self._latest(_TIMEOUT))

    def _latest(self, key: Key) -> Value:
        return self.state.get(key, _DEFAULTS[key])

    async def _set_brightness(self, automatic: bool, percent: Value) -> None:
        level = round(cast(float, percent))
        body = {"mode": "auto"} if automatic else {"mode": "manual", "value": level}
        await self._api.call("PUT", "/screen/brightness", body)
        self.state[_AUTO_BRIGHTNESS] = automatic
        if not automatic:
            self.state[_BRIGHTNESS] = level

    async def _set_auto_off(self, enable: bool, seconds: Value) -> None:
        duration = round(cast(float, seconds))
        body = {"auto_screen_off": {"enable": enable, "duration": duration}}
        await self._api.call("PUT", "/screen/display", body)
        self.state |= {_AUTO_OFF: enable, _TIMEOUT: duration}
