"""The routes for an iHost's hardware, emulated with settings and scripts."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import Any, NoReturn

from aiohttp import web
import voluptuous as vol

from ....model import Key, Kind, Section, Storage, UnsupportedError, Values
from ...common import schema
from ...common.timestamps import write_time
from ...serving import ApiRequest
from ..const import BEEPS, MAX_SOUND_SECONDS, SOUNDS
from .access import need_whole_gateway
from .envelope import Routes, success
from .hooks import IHostServerHooks, Script

_VOLUME = Key(Kind.VOLUME)
_MUTE = Key(Kind.MUTE)
_DEFAULTS: Values = {_VOLUME: 100, _MUTE: False}

_UNTIL_STOPPED = -1
_PERCENT = schema.whole(0, 100)
CONFIG = schema.fields(optional={"volume": _PERCENT})
_PLAY = schema.fields({"type": schema.one_of("play_sound", "play_beep")})
_SOUND = {
    "name": schema.one_of(*SOUNDS),
    "volume": _PERCENT,
    "countdown": schema.whole(_UNTIL_STOPPED, MAX_SOUND_SECONDS),
}
_BEEP = {
    # The vendor's documentation spells two of these names with a space.
    "name": vol.All(schema.text(32), vol.Replace(" ", ""), schema.one_of(*BEEPS)),
    "volume": _PERCENT,
}
CONTENTS = {
    part: schema.fields({part: schema.fields(shape)})
    for part, shape in (("sound", _SOUND), ("beep", _BEEP))
}
PAIRING = schema.fields(
    {
        "enable": schema.boolean,
        "type": vol.All(schema.text(16), vol.Lower, schema.one_of("zigbee")),
    }
)


class Hardware:
    """Serves the system health, speaker, volume, Zigbee pairing and reboot routes."""

    def __init__(
        self, storage: Storage, hooks: IHostServerHooks, on_change: Callable[[], None]
    ) -> None:
        """Load the stored settings. `on_change` is called after one changes."""
        self._settings: Section[Any] = storage.section("hardware", vol.Any(int, float))
        self._hooks = hooks
        self._on_change = on_change
        self._started = write_time(datetime.now(UTC))

    def routes(self) -> Routes:
        """Return the routes."""
        return [
            ("GET", "/bridge/runtime", self._runtime),
            ("PUT", "/bridge/config", self._config),
            ("PUT", "/bridge/mute", partial(self._mute, True)),
            ("PUT", "/bridge/unmute", partial(self._mute, False)),
            ("PUT", "/bridge/cancel_alarm", self._cancel_alarm),
            ("POST", "/hardware/reboot", self._reboot),
            ("POST", "/hardware/speaker", self._play),
            ("PUT", "/devices/discovery", self._pair),
            ("PUT", "/screen/brightness", self._screen),
            ("PUT", "/screen/display", self._screen),
            ("POST", "/screen/display/wake-up", self._wake),
        ]

    def settings(self) -> Values:
        """Return the volume, and whether the speaker is muted."""
        stored = self._settings.data
        return {key: stored.get(key.kind, value) for key, value in _DEFAULTS.items()}

    async def change(self, values: Values) -> None:
        """Store the volume, the mute setting or both."""
        if unknown := values.keys() - _DEFAULTS.keys():
            raise UnsupportedError(f"this gateway has no {unknown.pop().kind} setting")
        async with self._settings.edit() as settings:
            settings.update({str(key.kind): value for key, value in values.items()})
        self._on_change()

    async def _runtime(self, version: int, call: ApiRequest) -> web.Response:
        health = await self._hooks.health()
        data = {
            "ram_used": round(health.memory),
            "cpu_used": round(health.cpu),
            "power_up_time": self._started,
        }
        if version > 1 and health.celsius is not None:
            data |= {"cpu_temp": round(health.celsius), "cpu_temp_unit": "c"}
        return success(data)

    async def _config(self, version: int, call: ApiRequest) -> web.Response:
        need_whole_gateway(call)
        if "volume" in (body := schema.check(CONFIG, await call.json())):
            await self.change({_VOLUME: body["volume"]})
        return success()

    async def _mute(self, muted: bool, version: int, call: ApiRequest) -> web.Response:
        need_whole_gateway(call)
        await self.change({_MUTE: muted})
        return success()

    async def _cancel_alarm(self, version: int, call: ApiRequest) -> web.Response:
        await self._hooks.stop(Script.SPEAKER, call.caller)
        return success()

    async def _reboot(self, version: int, call: ApiRequest) -> web.Response:
        need_whole_gateway(call)
        self._hooks.restart()
        return success()

    async def _play(self, version: int, call: ApiRequest) -> web.Response:
        body = await call.json()
        fields = schema.check(_PLAY, body)
        part = fields["type"].removeprefix("play_")
        fields |= schema.check(CONTENTS[part], body)
        settings = self.settings()
        fields |= {
            **fields[part],
            "system_volume": settings[_VOLUME],
            "muted": settings[_MUTE],
        }
        await self._hooks.start(Script.SPEAKER, fields, call.caller)
        return success()

    async def _pair(self, version: int, call: ApiRequest) -> web.Response:
        need_whole_gateway(call)
        fields = schema.check(PAIRING, await call.json())
        await self._hooks.start(Script.PAIRING, fields, call.caller)
        return success()

    async def _wake(self, version: int, call: ApiRequest) -> web.Response:
        """Report success, because there is no screen to wake."""
        return success()

    async def _screen(self, version: int, call: ApiRequest) -> NoReturn:
        raise UnsupportedError("this gateway has no screen")
