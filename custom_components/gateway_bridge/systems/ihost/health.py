"""CPU use, memory use and CPU temperature of the machine running Home Assistant."""

import asyncio
from contextlib import suppress
from time import monotonic

import psutil_home_assistant  # type: ignore[import-untyped]

from homeassistant.core import HomeAssistant

from ...protocols.ihost.server import Health

_SAMPLE_LIFE = 5.0
_CPU_SENSORS = ("cpu_thermal", "coretemp", "k10temp", "soc_thermal")


class HealthMonitor:
    """Measures on demand, and reuses a measurement for a few seconds."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start without a sample."""
        self._hass = hass
        self._psutil: psutil_home_assistant.PsutilWrapper | None = None
        self._sample: asyncio.Future[Health] | None = None
        self._sampled = 0.0

    async def async_read(self) -> Health:
        """Return a recent measurement."""
        if self._sample is None or monotonic() - self._sampled > _SAMPLE_LIFE:
            self._sample = self._hass.async_add_executor_job(self._measure)
            self._sampled = monotonic()
        return await asyncio.shield(self._sample)

    def _measure(self) -> Health:
        if self._psutil is None:
            self._psutil = psutil_home_assistant.PsutilWrapper()
        psutil = self._psutil.psutil
        celsius = None
        # psutil lacks this function on some platforms, and virtual machines have no
        # temperature sensor.
        with suppress(AttributeError, OSError):
            sensors = psutil.sensors_temperatures()
            readings = (
                sensor.current
                for name in _CPU_SENSORS
                for sensor in sensors.get(name, ())
            )
            celsius = next(readings, None)
        cpu = psutil.cpu_percent(interval=0.1)
        return Health(cpu, psutil.virtual_memory().percent, celsius)
