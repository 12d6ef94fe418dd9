"""Keeps an iHost's third-party devices in sync with the published entities."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from functools import partial
import logging
from typing import Any

from ....model import (
    Change,
    Device,
    GatewayError,
    NotFoundError,
    OfflineError,
    Pressed,
    Removed,
)
from ...common.backoff import Backoff
from ...common.tasks import Spawn, spawn_logged
from ...common.waiting import cancel, wait_briefly
from ...serving import EntitySource
from ..api import IHostApi
from .own_devices import device_id_of
from .reporter import Reporter

_LOGGER = logging.getLogger(__name__)

TASK_NAME = "iHost publishing"
FIRST_RETRY = 1.0
LAST_RETRY = 30.0
MAX_BACKLOG = 2000
"""With more queued changes than this, only the current states are reported."""
PATIENCE = 1.0
"""The most seconds for which an ignored device's report can delay the others."""

type Job = Callable[[], Awaitable[None]]
type Start = Callable[[Coroutine[Any, Any, None]], asyncio.Task[None]]


class Publisher:
    """Reports changes one at a time, in the order in which they happened.

    A failed report is not simply sent again: it may have arrived, and a repeat can
    trigger a scene. Instead the publisher reads the iHost's device list and reports
    what differs.
    """

    def __init__(
        self,
        reporter: Reporter,
        home: EntitySource,
        mac: str,
        start: Start,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Publish the entities in `home` to the iHost with this MAC address.

        `start` runs the iHost's commands, which an unload must wait for. `spawn` runs
        the reporting, which an unload cancels.
        """
        self.api: IHostApi = reporter.api
        self.installation = reporter.installation
        self.home = home
        self.start = start
        self._reporter = reporter
        self._mac = mac
        self._spawn = spawn
        self._jobs: deque[Job] = deque()
        self._deferred: dict[str, Job] = {}
        """The latest job of each device that the iHost ignores."""
        self._worker: asyncio.Task[None] | None = None
        self._gateway_seen = asyncio.Event()
        self._in_sync = False
        self._logged_errors: set[type[Exception]] = set()
        self._unsubscribe: Callable[[], None] | None = None

    def require(self, endpoint: Mapping[str, Any]) -> Device:
        """Return the published device that a directive is for."""
        if third := endpoint.get("third_serial_number"):
            device_id = device_id_of(str(third), self.installation)
        else:
            device_id = self._reporter.device_id(endpoint.get("serial_number"))
        if device := self.home.devices.get(device_id):
            return device
        if self._unsubscribe is None or self.home.is_picked(device_id):
            raise OfflineError("the entity has not loaded")
        raise NotFoundError("no such device is published")

    def serials(self) -> dict[str, str]:
        """Return the iHost's serial number for each published device."""
        return self._reporter.serials()

    def catch_up(self, listed: bool = False) -> None:
        """Queue a comparison with the iHost, and shorten any wait for a retry.

        `listed` says that the iHost lists devices that this installation published.
        """
        if (listed or self.home.devices) and self._compare not in self._jobs:
            self._queue(self._compare)
        self._gateway_seen.set()

    def hear(self, event: str, serial: str, payload: Any) -> None:
        """Handle an event in which a published device may be edited or deleted."""
        if event == "updateDeviceInfo":
            self._reporter.note_info(serial, payload)
        elif event == "deleteDevice" and self._reporter.device_id(serial):
            self.catch_up(listed=True)

    def sweep(self) -> None:
        """Take offline or remove each published device whose entity is missing.

        A missing entity sends no change when it is deselected, disabled or deleted.
        """
        for device_id in self._reporter.serials().keys() - self.home.devices.keys():
            self._queue(partial(self._handle_missing, device_id))

    def open(self) -> None:
        """Start publishing. Call this only after all entities have loaded."""
        self._unsubscribe = self.home.subscribe(self._on_change)
        self.catch_up()
        self._ensure_worker()

    async def close(self) -> None:
        """Stop publishing. The devices stay on the iHost."""
        if unsubscribe := self._unsubscribe:
            self._unsubscribe = None
            unsubscribe()
        await cancel(self._worker)

    async def _work(self) -> None:
        backoff = Backoff(FIRST_RETRY, LAST_RETRY)
        while self._jobs or self._deferred or not self._in_sync:
            await self._run(self._next_job())
            if not self._in_sync:
                await self._pause(backoff.next_delay())
            # Yield to the event loop, because most jobs of a comparison send nothing
            # and so never wait.
            await asyncio.sleep(0)

    async def _run(self, job: Job) -> None:
        try:
            await job()
        except GatewayError as err:
            _LOGGER.debug("Publishing waits before it tries again: %s", err)
            self._in_sync = False
        except Exception as err:
            # An error for one entity must not stop the queue for all the others.
            if type(err) not in self._logged_errors:
                self._logged_errors.add(type(err))
                _LOGGER.exception("Unexpected error while publishing")

    def _next_job(self) -> Job:
        if not self._in_sync:
            return self._resync
        return self._jobs.popleft() if self._jobs else self._run_deferred

    async def _run_deferred(self) -> None:
        """Run an ignored device's job, and cancel it if other jobs are waiting."""
        job = self._deferred.pop(next(iter(self._deferred)))

        async def attempt() -> None:
            # Read the list first, because a report that was cancelled may have arrived.
            await self._reporter.read_list()
            await job()

        task = self._spawn(self._run(attempt), TASK_NAME)
        try:
            while not (task.done() or self._jobs):
                await asyncio.wait([task], timeout=PATIENCE)
        finally:
            if not task.done():
                await cancel(task)

    async def _run_or_defer(self, device_id: str, job: Job) -> None:
        if self._reporter.is_ignored(device_id):
            self._deferred[device_id] = job
        else:
            await job()

    async def _pause(self, seconds: float) -> None:
        """Wait before a retry. `catch_up` shortens the wait to `FIRST_RETRY`."""
        self._gateway_seen.clear()
        await asyncio.sleep(FIRST_RETRY)
        await wait_briefly(self._gateway_seen, seconds - FIRST_RETRY)

    async def _resync(self) -> None:
        await self.api.require(self._mac)
        await self._reporter.read_list()
        # Drop the changes from while the iHost was unreachable. Reporting them late
        # would trigger scenes.
        self._drop_jobs()
        self._in_sync = True
        self._queue_all()

    async def _compare(self) -> None:
        await self._reporter.read_list()
        self._queue_all()

    def _queue_all(self) -> None:
        self.sweep()
        for device in self.home.devices.values():
            self._queue_for(device.id, partial(self._reporter.show, device))

    async def _handle_missing(self, device_id: str) -> None:
        if device_id in self.home.devices:
            return
        # A device that is still selected only goes offline, because deleting it would
        # remove it from the iHost's scenes.
        if self.home.is_picked(device_id):
            job = partial(self._reporter.show_offline, device_id)
            await self._run_or_defer(device_id, job)
        else:
            self._deferred.pop(device_id, None)
            await self._reporter.remove(device_id)

    def _on_change(self, change: Change) -> None:
        device = change.device
        if len(self._jobs) > MAX_BACKLOG + len(self.home.devices):
            self._drop_jobs()
            self._queue(self._compare)
            return
        if isinstance(change, Removed):
            self._queue(partial(self._handle_missing, device.id))
        elif isinstance(change, Pressed):
            self._queue_for(device.id, partial(self._reporter.press, change))
        else:
            self._queue_for(device.id, partial(self._reporter.show, device))

    def _drop_jobs(self) -> None:
        self._jobs.clear()
        self._deferred.clear()

    def _queue_for(self, device_id: str, job: Job) -> None:
        self._queue(partial(self._run_or_defer, device_id, job))

    def _queue(self, job: Job) -> None:
        self._jobs.append(job)
        self._ensure_worker()

    def _ensure_worker(self) -> None:
        idle = self._worker is None or self._worker.done()
        if self._jobs and self._unsubscribe and idle:
            self._worker = self._spawn(self._work(), TASK_NAME)
