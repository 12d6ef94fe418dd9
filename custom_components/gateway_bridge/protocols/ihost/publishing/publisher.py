"""Keeps an iHost's third-party devices in step with some entities."""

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
"""Past this many waiting changes, only how things are by now is reported."""
PATIENCE = 1.0
"""For how many seconds a device that the iHost ignores can keep the others waiting."""

type Job = Callable[[], Awaitable[None]]
type Start = Callable[[Coroutine[Any, Any, None]], asyncio.Task[None]]


class Publisher:
    """Reports changes one at a time, in the order in which they happened.

    A report that fails is not simply sent again: it may have arrived, and a repeat can
    fire a scene. Instead the iHost's list is read, and what differs is reported.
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
        """Prepare to publish a home to the iHost with this MAC address."""
        self.api: IHostApi = reporter.api
        self.installation = reporter.installation
        self.home = home
        self.start = start
        self._reporter = reporter
        self._mac = mac
        self._spawn = spawn
        self._jobs: deque[Job] = deque()
        self._set_aside: dict[str, Job] = {}
        """The latest job of each device that the iHost ignores."""
        self._worker: asyncio.Task[None] | None = None
        self._heard = asyncio.Event()
        self._in_step = False
        self._surprises: set[type[Exception]] = set()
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
        """Return the iHost's serial number for each device that it has."""
        return self._reporter.serials()

    def catch_up(self, listed: bool = False) -> None:
        """Compare with the iHost soon. `listed` says that it has devices of ours."""
        if (listed or self.home.devices) and self._compare not in self._jobs:
            self._queue(self._compare)
        self._heard.set()

    def hear(self, event: str, serial: str, payload: Any) -> None:
        """Follow what is done in the iHost's console to a device that may be ours."""
        if event == "updateDeviceInfo":
            self._reporter.note_info(serial, payload)
        elif event == "deleteDevice" and self._reporter.device_id(serial):
            self.catch_up(listed=True)

    def sweep(self) -> None:
        """Review the devices whose entities are missing, and so announce no change."""
        for device_id in self._reporter.serials().keys() - self.home.devices.keys():
            self._queue(partial(self._retire, device_id))

    def open(self) -> None:
        """Start publishing. The home must be complete by now."""
        self._unsubscribe = self.home.subscribe(self._on_change)
        self.catch_up()
        self._wake()

    async def close(self) -> None:
        """Stop publishing. The devices stay on the iHost."""
        if unsubscribe := self._unsubscribe:
            self._unsubscribe = None
            unsubscribe()
        await cancel(self._worker)

    async def _work(self) -> None:
        backoff = Backoff(FIRST_RETRY, LAST_RETRY)
        while self._jobs or self._set_aside or not self._in_step:
            await self._run(self._next_job())
            if not self._in_step:
                await self._pause(backoff.next_delay())
            await asyncio.sleep(0)  # Most jobs of a comparison find nothing to send.

    async def _run(self, job: Job) -> None:
        try:
            await job()
        except GatewayError as err:
            _LOGGER.debug("Publishing waits before it tries again: %s", err)
            self._in_step = False
        except Exception as err:
            # An error for one entity must not stop the queue for all the others.
            if type(err) not in self._surprises:
                self._surprises.add(type(err))
                _LOGGER.exception("Unexpected error while publishing")

    def _next_job(self) -> Job:
        if not self._in_step:
            return self._start_over
        return self._jobs.popleft() if self._jobs else self._try_ignored

    async def _try_ignored(self) -> None:
        """Run a job that was set aside, and give it up if it holds up another."""
        job = self._set_aside.pop(next(iter(self._set_aside)))

        async def attempt() -> None:
            await self._reporter.read_list()  # One that was given up may have arrived.
            await job()

        task = self._spawn(self._run(attempt), TASK_NAME)
        try:
            while not (task.done() or self._jobs):
                await asyncio.wait([task], timeout=PATIENCE)
        finally:
            if not task.done():
                await cancel(task)

    async def _run_or_set_aside(self, device_id: str, job: Job) -> None:
        if self._reporter.is_ignored(device_id):
            self._set_aside[device_id] = job
        else:
            await job()

    async def _pause(self, seconds: float) -> None:
        """Wait, but not for long once the gateway has been heard from."""
        self._heard.clear()
        await asyncio.sleep(FIRST_RETRY)
        await wait_briefly(self._heard, seconds - FIRST_RETRY)

    async def _start_over(self) -> None:
        await self.api.require(self._mac)
        await self._reporter.read_list()
        # What happened while the iHost was away is history, and must fire no scene.
        self._drop_jobs()
        self._in_step = True
        self._queue_all()

    async def _compare(self) -> None:
        await self._reporter.read_list()
        self._queue_all()

    def _queue_all(self) -> None:
        self.sweep()
        for device in self.home.devices.values():
            self._queue_for(device.id, partial(self._reporter.show, device))

    async def _retire(self, device_id: str) -> None:
        if device_id in self.home.devices:
            return
        # Deleting a device would take it out of the iHost's scenes.
        if self.home.is_picked(device_id):
            job = partial(self._reporter.show_offline, device_id)
            await self._run_or_set_aside(device_id, job)
        else:
            self._set_aside.pop(device_id, None)
            await self._reporter.remove(device_id)

    def _on_change(self, change: Change) -> None:
        device = change.device
        if len(self._jobs) > MAX_BACKLOG + len(self.home.devices):
            self._drop_jobs()
            self._queue(self._compare)
            return
        if isinstance(change, Removed):
            self._queue(partial(self._retire, device.id))
        elif isinstance(change, Pressed):
            self._queue_for(device.id, partial(self._reporter.press, change))
        else:
            self._queue_for(device.id, partial(self._reporter.show, device))

    def _drop_jobs(self) -> None:
        self._jobs.clear()
        self._set_aside.clear()

    def _queue_for(self, device_id: str, job: Job) -> None:
        self._queue(partial(self._run_or_set_aside, device_id, job))

    def _queue(self, job: Job) -> None:
        self._jobs.append(job)
        self._wake()

    def _wake(self) -> None:
        idle = self._worker is None or self._worker.done()
        if self._jobs and self._unsubscribe and idle:
            self._worker = self._spawn(self._work(), TASK_NAME)
