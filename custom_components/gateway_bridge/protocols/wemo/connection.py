"""The connection to one plug, which sends one request at a time on its own thread."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
import socket
from time import monotonic
from typing import Any

from pywemo.ouimeaux_device import PROBE_PORTS
from pywemo.ouimeaux_device.api.service import Action
from pywemo.ouimeaux_device.api.xsd_types import DeviceDescription
from yarl import URL

from ...model import (
    AnotherGatewayError,
    ErrorCode,
    GatewayError,
    InvalidReplyError,
    Phrase,
    UnreachableError,
    UnsupportedError,
)
from ..common.deadline import deadline
from ..wemo_common.plug import SETUP_PATH, Plug
from .description import read_description
from .session import TIMEOUT, BoundedDevice, BoundedSession, JobDeadline

PORTS = tuple(PROBE_PORTS)
"""The ports that a plug can listen on. It may pick another after each restart."""
LIMIT = 9.0
_PROBE_TIMEOUT = 0.7
_PATHS = (SETUP_PATH, "/Lightsetup.xml")
"""The paths of a plug's description. Early wall switches use the second."""


class WemoConnection:
    """Runs pywemo's blocking calls, and finds the plug again when its port changes.

    A plug can crash when it gets two requests at once. Each plug has its own thread, so
    one that does not answer delays only its own commands.
    """

    def __init__(
        self,
        host: str,
        port: int | None,
        udn: str | None = None,
        path: str = SETUP_PATH,
    ) -> None:
        """Initialize the connection. Without a UDN, any plug is accepted."""
        self._host = host
        self._port = port
        self._udn = udn
        self._path = path
        self._job_deadline = JobDeadline()
        self._thread = ThreadPoolExecutor(1, "WeMo")
        self._located = False
        self.plug: Plug | None = None
        self.device: BoundedDevice | None = None

    async def identify(self) -> Plug:
        """Read the plug's description again, to confirm its identity and port."""

        def job() -> Plug:
            was_located = self._located
            try:
                return self._locate()
            except UnreachableError as err:
                # Keep switching possible when only the description is unreadable.
                self._located = was_located and not isinstance(err, AnotherGatewayError)
                raise

        return await self._run(job, LIMIT)

    async def call(self, service: str, action: str, **arguments: Any) -> dict[str, str]:
        """Call a SOAP action. The arguments are not escaped."""
        return await self.use(
            lambda device: _action(device, service, action)(**arguments)
        )

    async def call_once(
        self, service: str, action: str, **arguments: Any
    ) -> dict[str, str]:
        """Call an action that must not be repeated, even if its reply is lost."""
        return await self._run(
            lambda: _action(self._connect(), service, action)(**arguments), LIMIT
        )

    async def use[T](
        self, job: Callable[[BoundedDevice], T], limit: float | None = None
    ) -> T:
        """Run a job on the plug's thread. The job must be safe to repeat.

        If the plug does not answer, it is searched for and the job runs once more.
        """

        def attempt() -> T:
            if self._located and self.device:
                try:
                    return job(self.device)
                except UnreachableError:
                    self._locate(failed=self._port)
            return job(self._connect())

        return await self._run(attempt, limit or LIMIT)

    def doubt(self) -> None:
        """Locate the plug again before the next job. Another may now use its port."""
        self._located = False

    async def close(self) -> None:
        """Stop the thread after its current request. Queued jobs fail."""
        self._job_deadline.closed = True
        await asyncio.to_thread(self._thread.shutdown)

    async def _run[T](self, job: Callable[[], T], limit: float) -> T:
        ends = monotonic() + limit

        def run_with_deadline() -> T:
            self._job_deadline.ends = ends
            try:
                return job()
            except GatewayError:
                raise
            except Exception as err:
                # On a bad reply, pywemo raises lxml, zipfile and built-in errors.
                raise InvalidReplyError(
                    f"{self._host} sent an unreadable reply ({type(err).__name__})"
                ) from err

        try:
            async with deadline(limit):
                return await asyncio.wrap_future(self._thread.submit(run_with_deadline))
        except TimeoutError:
            raise UnreachableError(f"{self._host} did not answer in time") from None
        except RuntimeError:
            raise UnreachableError("the connection has been closed") from None

    def _connect(self) -> BoundedDevice:
        if not self._located:
            self._locate()
        if self.device is None:
            self.device = BoundedDevice(
                BoundedSession(self._url, self._job_deadline, TIMEOUT),
                self._description,
            )
        return self.device

    def _locate(self, failed: int | None = None) -> Plug:
        """Find the plug's port. Another plug may have taken its address."""
        self._located = False
        try:
            # Use the IP address, because pywemo matches events by their sender's.
            address = socket.getaddrinfo(self._host, None, socket.AF_INET)[0][4][0]
        except OSError:
            raise UnreachableError(f"cannot resolve {self._host}") from None
        failure = UnreachableError(f"cannot connect to {self._host}")
        other_plug = None
        ports = dict.fromkeys(filter(None, (self._port, *PORTS)))
        for port in sorted(ports, key=lambda candidate: candidate == failed):
            timeout = None if port == (self._port or PORTS[0]) else _PROBE_TIMEOUT
            origin = URL.build(scheme="http", host=str(address), port=port)
            for path in dict.fromkeys((self._path, *_PATHS)):
                url = f"{origin}{path}"
                session = BoundedSession(url, self._job_deadline, TIMEOUT)
                try:
                    found = read_description(session.get(url, timeout=timeout).data)
                except GatewayError as err:
                    if type(err) is UnreachableError:
                        break
                    failure = InvalidReplyError(
                        "this is not a WeMo", code=ErrorCode.NOT_WEMO
                    )
                    continue
                if self._udn in {None, found.udn}:
                    self._url = url
                    self._port = port
                    self._path = path
                    return self._record_location(found, port)
                other_plug = AnotherGatewayError(f"it is {found.name}")
        raise other_plug or failure

    def _record_location(self, found: DeviceDescription, port: int) -> Plug:
        """Record where the plug was found, and return its details."""
        self._located = True
        self._description = found
        if self.device:
            self.device.session.url = self._url
        self.plug = Plug(
            udn=found.udn,
            host=self._host,
            port=port,
            path=self._path,
            name=found.name,
            model=found.model_name,
            serial=found.serial_number,
            firmware=found.firmware_version,
        )
        return self.plug


def _action(device: BoundedDevice, service: str, action: str) -> Action:
    try:
        return device.services[service].actions[action]
    except KeyError:
        raise UnsupportedError(
            Phrase("this WeMo has no {action}", action=action)
        ) from None


async def identify_any(
    host: str, port: int | None, udn: str | None = None, path: str = SETUP_PATH
) -> Plug:
    """Return the WeMo at an address, whatever its model, or raise."""
    connection = WemoConnection(host, port, udn, path)
    try:
        return await connection.identify()
    finally:
        await connection.close()


async def identify(
    host: str, port: int | None, udn: str | None = None, path: str = SETUP_PATH
) -> Plug:
    """Return the plug, wall switch or dimmer at an address, or raise."""
    plug = await identify_any(host, port, udn, path)
    if plug.type is None:
        raise UnsupportedError(plug.model, code=ErrorCode.UNSUPPORTED_WEMO)
    return plug
