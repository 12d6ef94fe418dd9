"""A helper integration: simple switches, and actions that measure the process."""

import asyncio
import gc
import threading
from time import perf_counter, process_time
import tracemalloc

from aiohttp import web
import psutil

from homeassistant.components.http import HomeAssistantView
from homeassistant.core import SupportsResponse
from homeassistant.helpers.discovery import async_load_platform


class BareView(HomeAssistantView):
    """The least that any view can do: it checks nothing, and returns fixed bytes."""

    url = "/api/bench/bare"
    name = "api:bench:bare"
    requires_auth = False
    _body = b""

    async def get(self, request):
        return web.Response(body=self._body, content_type="application/json")

    async def put(self, request):
        """Set the bytes to return."""
        self._body = await request.read()
        return web.Response(text="set")


class Instruments:
    """Each public method is an action that answers with one number."""

    def __init__(self, hass):
        self._hass = hass
        self._watcher = None
        self._longest = 0

    async def cpu(self):
        """Return the CPU seconds of the whole process so far."""
        return process_time()

    async def resident(self):
        """Return the bytes of physical memory that the whole process holds."""
        return psutil.Process().memory_info().rss

    async def threads(self):
        """Return the number of running threads."""
        return threading.active_count()

    async def hold(self, watch):
        """Return the longest turn of the event loop since the last call."""
        if self._watcher:
            self._watcher.cancel()
        longest = self._longest
        self._longest = 0
        self._watcher = asyncio.create_task(self._watch()) if watch else None
        return longest

    async def memory(self, trace):
        """Return the bytes that were allocated since the last call and are still held."""
        gc.collect()
        held, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        if trace:
            tracemalloc.start()
        return held

    async def unload(self, entry_id, entities):
        """Unload an entry, and change the entities that its next set-up exposes."""
        entries = self._hass.config_entries
        await entries.async_unload(entry_id)
        entry = entries.async_get_entry(entry_id)
        entries.async_update_entry(
            entry, options={**entry.options, "entities": entities}
        )
        gc.collect()
        return 0

    async def set_up(self, entry_id):
        """Return the seconds that an entry takes to set up."""
        started = perf_counter()
        await self._hass.config_entries.async_setup(entry_id)
        return perf_counter() - started

    async def _watch(self):
        while True:
            before = perf_counter()
            await asyncio.sleep(0)
            self._longest = max(self._longest, perf_counter() - before)


async def async_setup(hass, config):
    instruments = Instruments(hass)
    hass.http.register_view(BareView())

    async def handle(call):
        return {"value": await getattr(instruments, call.service)(**call.data)}

    for name in ("cpu", "resident", "threads", "hold", "memory", "unload", "set_up"):
        hass.services.async_register("bench", name, handle, None, SupportsResponse.ONLY)
    hass.async_create_task(
        async_load_platform(hass, "switch", "bench", config["bench"], config)
    )
    return True
