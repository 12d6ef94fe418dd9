"""How the machine that Home Assistant runs on is doing."""

import asyncio
from contextlib import suppress
from time import monotonic

import psutil_home_assistant  # type: ignore[import-untyped]

from homeassistant.core import HomeAssistant

from ...protocols.ihost.server import Health

_SAMPLE_LIFE = 5.0
_CPU_SENSORS = ("cpu_thermal", "coretemp", "k10temp", "soc_thermal")


class HealthMonitor:
    """Takes a sample when asked. Callers share a recent one."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start without a sample."""
        self._hass = hass
        self._psutil: psutil_home_assistant.PsutilWrapper | None = None
        self._sample: asyncio.Future[Health] | None = None
        self._sampled = 0.0

    async def async_read(self) -> Health:
        """Return a sample."""
        if self._sample is None or monotonic() - self._sampled > _SAMPLE_LIFE:
            self._sample = self._hass.async_add_executor_job(self._measure)
            self._sampled = monotonic()
        return await asyncio.shield(self._sample)

    def _measure(self) -> Health:
        if self._psutil is None:
            self._psutil = psutil_home_assistant.PsutilWrapper()
        psutil, celsius = self._psutil.psutil, None
        # Not every system has the function, and virtual machines have no sensor.
        with suppress(AttributeError, OSError):
            sensors = psutil.sensors_temperatures()
            readings = (
                it.current for name in _CPU_SENSORS for it in sensors.get(name, ())
            )
            celsius = next(readings, None)
        cpu = psutil.cpu_percent(interval=0.1)
        return Health(cpu, psutil.virtual_memory().percent, celsius)
