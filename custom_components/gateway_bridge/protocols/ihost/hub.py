"""The iHost itself as a device: its health, its controls and its security modes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from ...model import (
    HUB_ID,
    READ_ONLY,
    WRITE_ONLY,
    Capability,
    Category,
    Device,
    GatewayError,
    Key,
    Kind,
    Phrase,
    RejectedError,
    Security,
    UnsupportedError,
    Value,
    Values,
)
from ..common.jsonio import as_number
from . import screen, wire
from .api import PANEL, GatewayInfo, IHostApi, unwrap
from .const import SOUNDS

SECURITY = Key(Kind.SECURITY)

_ALARM = Key(Kind.ALARM)
_SPEAKER = Key(Kind.SPEAKER)
_CONTROLS = {
    Key(Kind.VOLUME): replace(WRITE_ONLY, minimum=0, maximum=100, step=1),
    Key(Kind.RESTART): WRITE_ONLY,
    Key(Kind.PAIRING): WRITE_ONLY,
    _SPEAKER: Capability(readable=False, options=SOUNDS),
}


class Hub:
    """Reads and controls the hub. A capability stays once it has been seen."""

    def __init__(self, api: IHostApi, complain: Callable[[str], None]) -> None:
        """Set up the hub. `complain` logs a warning when health readings fail."""
        self._api = api
        self._warn_once = complain
        self._capabilities = dict(_CONTROLS)
        self._state: dict[Key, Value] = {}
        self._mode_ids: dict[Security, str] = {}
        self._last_read_failed = False
        self._known_mode: Security | None = None
        self._screen = screen.Screen(api)
        self.triggered = False
        """Whether the latest alarm event said that the alarm is sounding."""
        self.ringing = False
        """Whether a sound was started that plays until it is stopped."""

    def device(self, bridge: GatewayInfo) -> Device:
        """Return the hub as it was last read."""
        capabilities = dict(self._capabilities)
        state = self._state | self._screen.state | {_SPEAKER: self.ringing or None}
        if SECURITY in capabilities or self._api.version > 1:
            capabilities[_ALARM] = READ_ONLY
        if bridge.model == PANEL:
            capabilities |= screen.CAPABILITIES
        if self.triggered:
            state[SECURITY] = Security.TRIGGERED
        return Device(
            id=HUB_ID,
            name=bridge.name,
            category=Category.HUB,
            capabilities=capabilities,
            state=state,
            manufacturer="SONOFF",
            model=bridge.model,
            firmware=bridge.firmware,
        )

    async def read_health(self) -> Values:
        """Read, store and return the health readings, which some firmware lacks."""
        reply = await self._api.send("GET", "/bridge/runtime")
        readings: Values = {}
        if reply.status != HTTPStatus.NOT_FOUND:
            try:
                readings = wire.read_runtime(unwrap(reply))
            except RejectedError as err:
                self._warn_once(f"The gateway gives no health readings: {err}")
        self._capabilities |= dict.fromkeys(readings, READ_ONLY)
        self._state = {SECURITY: self._state.get(SECURITY), **readings}
        return readings

    async def read_security(self, *, changed: bool) -> None:
        """Read the security mode. Older firmware has none, and fails in various ways.

        One failed read keeps the last mode, unless `changed` says that it is outdated.
        """
        try:
            ids, mode = wire.read_security(await self._api.call("GET", "/security"))
        except GatewayError:
            if changed or self._last_read_failed:
                self._state[SECURITY] = None
            self._last_read_failed = True
            return
        self._last_read_failed = False
        self._state[SECURITY] = mode if ids else None
        if mode is not self._known_mode:
            if self._known_mode and mode is Security.DISARMED:
                # Disarming ends an alarm, even if the event for its end was missed.
                self.triggered = False
            self._known_mode = mode
        if ids:
            self._mode_ids = ids
            self._capabilities[SECURITY] = Capability(
                writable=True, options=(Security.DISARMED, *sorted(ids))
            )

    def forget_alarm(self) -> None:
        """Record that the gateway has fallen silent."""
        self.triggered = False
        self.ringing = False

    async def cancel_alarm(self) -> None:
        """Stop the alarm and any sound. Older firmware lacks the route."""
        await self._api.call("PUT", "/bridge/cancel_alarm")
        self.forget_alarm()

    async def write(self, key: Key, value: Value) -> None:
        """Operate one of the hub's controls."""
        body: dict[str, Any]
        match key.kind:
            case Kind.VOLUME:
                body = {"volume": round(as_number(value) or 0)}
                await self._api.call("PUT", "/bridge/config", body)
            case Kind.PAIRING:
                body = {"enable": value, "type": "zigbee"}
                await self._api.call("PUT", "/devices/discovery", body)
            case Kind.SECURITY:
                await self._set_security_mode(Security(str(value)))
            case Kind.RESTART:
                await self._api.call("POST", "/hardware/reboot")
            case _ if key in screen.CAPABILITIES:
                await self._screen.write(key, value)
            case _:
                raise UnsupportedError(
                    Phrase("the gateway has no control for {kind}", kind=key.kind)
                )

    async def _set_security_mode(self, mode: Security) -> None:
        if sid := self._mode_ids.get(mode):
            await self._api.call("PUT", f"/security/{quote(sid, safe='')}/enable")
            return
        if mode is not Security.DISARMED:
            raise UnsupportedError(
                Phrase("the gateway has no security mode {mode}", mode=mode)
            )
        await self._api.call("PUT", "/security/disable")
        self.triggered = False
        # Also cancel the siren. The API cannot tell us whether it is sounding.
        with suppress(GatewayError):
            await self.cancel_alarm()
