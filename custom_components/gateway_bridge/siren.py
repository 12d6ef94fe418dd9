"""Siren for a gateway's speaker."""

from datetime import datetime
from typing import Any, override

from homeassistant.components.siren import SirenEntity, SirenEntityDescription
from homeassistant.components.siren.const import (
    ATTR_DURATION,
    ATTR_TONE,
    ATTR_VOLUME_LEVEL,
    SirenEntityFeature,
)
from homeassistant.core import CALLBACK_TYPE, callback
from homeassistant.helpers.event import async_call_later

from .const import CONF_RING_UNTIL_STOPPED
from .entity import GatewayEntity
from .model import UNTIL_STOPPED, Kind, Phrase, SupportsSounds, UnsupportedError
from .model.features import DEFAULT_DURATION, DEFAULT_VOLUME
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0


class GatewaySiren(GatewayEntity, SirenEntity):
    """Plays the gateway's sounds, and shows as on for the requested duration."""

    _attr_is_on = False
    _attr_supported_features = (
        SirenEntityFeature.TURN_ON
        | SirenEntityFeature.TURN_OFF
        | SirenEntityFeature.TONES
        | SirenEntityFeature.VOLUME_SET
        | SirenEntityFeature.DURATION
    )
    _cancel_end: CALLBACK_TYPE | None = None

    descriptions = {
        Kind.SPEAKER: SirenEntityDescription(
            key=Kind.SPEAKER, translation_key=Kind.SPEAKER
        )
    }

    @property
    @override
    def is_on(self) -> bool:
        return bool(self._attr_is_on or self.device.flag(*self.key))

    @property
    @override
    def available_tones(self) -> list[int | str]:
        return list(self.capability.options)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        level = kwargs.get(ATTR_VOLUME_LEVEL)
        is_endless = self.coordinator.config_entry.options.get(CONF_RING_UNTIL_STOPPED)
        await self.async_play_sound(
            kwargs.get(ATTR_TONE) or self.capability.options[0],
            DEFAULT_VOLUME if level is None else round(level * 100),
            kwargs.get(
                ATTR_DURATION, UNTIL_STOPPED if is_endless else DEFAULT_DURATION
            ),
        )

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        with self._calling():
            await self._speaker.stop_sound()
        self._show_playing(0)

    async def async_play_sound(self, sound: str, volume: int, duration: int) -> None:
        """Play a sound for `duration` seconds, or until it is stopped."""
        with self._calling():
            await self._speaker.play_sound(sound, volume, duration)
        self._show_playing(duration)

    async def async_play_beep(self, beep: str, volume: int) -> None:
        """Play one of the short system sounds."""
        with self._calling():
            await self._speaker.play_beep(beep, volume)

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._set_playing(0)

    @property
    def _speaker(self) -> SupportsSounds:
        client = self.coordinator.client
        if not isinstance(client, SupportsSounds):
            raise UnsupportedError(Phrase("playing sounds"))
        return client

    def _set_playing(self, seconds: int) -> None:
        if self._cancel_end:
            self._cancel_end()
        self._attr_is_on = seconds > 0
        self._cancel_end = (
            async_call_later(self.hass, seconds, self._on_end) if seconds > 0 else None
        )

    def _show_playing(self, seconds: int) -> None:
        self._set_playing(seconds)
        self.async_write_ha_state()

    @callback
    def _on_end(self, _: datetime) -> None:
        self._show_playing(0)


async_setup_entry = platform_setup(GatewaySiren)
