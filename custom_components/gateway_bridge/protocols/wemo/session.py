"""pywemo's device, with its waiting and retrying taken out. Everything here blocks.

Left alone, pywemo holds a thread for minutes on a dead plug, reads replies of any
size, and searches the network by multicast after each failure.
"""

from collections.abc import Buffer
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPResponse
from io import BufferedReader, RawIOBase
import re
from socket import socket
from time import monotonic
from typing import Any, cast, override
from urllib.parse import urlsplit

from pywemo.exceptions import InvalidSchemaError
from pywemo.ouimeaux_device import Device
from pywemo.ouimeaux_device.api.service import Action, Service, Session
from pywemo.ouimeaux_device.api.xsd_types import (
    ActionProperties,
    DeviceDescription,
    ServiceProperties,
)
import urllib3

from ...model import (
    GatewayError,
    InvalidReplyError,
    NotFoundError,
    RejectedError,
    UnreachableError,
)
from .description import ACTIONS, read_description

TIMEOUT = 3.0
MAX_REPLY = 1024 * 1024

# UPnP's "Invalid Action" and "Optional Action Not Implemented".
_NO_SUCH_ACTION = re.compile(rb"<errorCode>\s*(401|602)\s*<")


class NoSuchActionError(RejectedError):
    """The plug says that it does not have an action, which it may list even so."""


class JobDeadline:
    """The time by which the current job must be done, whatever it has left to do."""

    ends = 0.0
    closed = False

    def left(self, limit: float) -> float:
        """Return how long the next step may take, or raise."""
        if (left := self.ends - monotonic()) <= 0 or self.closed:
            raise TimeoutError
        return min(left, limit)


class _Incoming(RawIOBase):
    """What a socket receives within a budget. Its own timeout restarts at each byte."""

    def __init__(self, source: socket, budget: JobDeadline, timeout: float) -> None:
        self._source = source
        self._budget = budget
        self._timeout = timeout

    def makefile(self, _mode: str) -> BufferedReader:
        """Stand in for the socket of an HTTP response."""
        return BufferedReader(self)

    @override
    def readable(self) -> bool:
        return True

    @override
    def readinto(self, buffer: Buffer) -> int:
        self._source.settimeout(self._budget.left(self._timeout))
        return self._source.recv_into(buffer)


class BoundedSession(Session):
    """One attempt per request, to the plug's own address only, within a budget."""

    def __init__(self, url: str, budget: JobDeadline, timeout: float = TIMEOUT) -> None:
        """Talk to the plug whose description is at the URL."""
        super().__init__(url, timeout=timeout)
        self._budget = budget

    @override
    def request(
        self,
        method: str,
        url: str,
        retries: object = None,
        timeout: float | None = None,
        **kwargs: Any,
    ) -> urllib3.HTTPResponse:
        """Send a request. Model errors pass through pywemo without a retry."""
        path = "/" + urlsplit(url).path.removeprefix("/")
        try:
            status, body = self._exchange(
                method, path, timeout or self.timeout, **kwargs
            )
        except TimeoutError:
            raise UnreachableError(f"{self.host} did not answer in time") from None
        except OSError, HTTPException:
            raise UnreachableError(f"cannot connect to {self.host}") from None
        if status == HTTPStatus.NOT_FOUND:
            raise NotFoundError("the plug answered HTTP 404")
        if status != HTTPStatus.OK:
            if _NO_SUCH_ACTION.search(body):
                raise NoSuchActionError("the plug does not have this action")
            raise RejectedError(f"the plug answered HTTP {status}")
        return urllib3.HTTPResponse(body=body, status=status)

    def _exchange(
        self,
        method: str,
        path: str,
        timeout: float,
        headers: dict[str, str] | None = None,
        body: str = "",
    ) -> tuple[int, bytes]:
        connection = HTTPConnection(self.host, self.port, self._budget.left(timeout))
        try:
            connection.request(method, path, body.encode() or None, headers or {})
            incoming = _Incoming(connection.sock, self._budget, timeout)
            with HTTPResponse(cast(socket, incoming)) as response:
                response.begin()
                data = response.read(MAX_REPLY + 1)
                if len(data) > MAX_REPLY:
                    raise InvalidReplyError("the reply is too large")
                # A description is of use even without its end.
                if response.length and not path.endswith(".xml"):
                    raise UnreachableError(f"the connection to {self.host} broke")
                return response.status, data
        finally:
            connection.close()


class _Service(Service):
    """A service whose usual actions are assumed if the plug does not list them."""

    def __init__(self, device: Device, properties: ServiceProperties) -> None:
        self.assumed = False
        try:
            super().__init__(device, properties)
        except GatewayError, InvalidSchemaError:
            self.assumed = True
            self.actions = {
                name: Action(self, ActionProperties(name, []))
                for name in ACTIONS[self.name]
            }


class BoundedDevice(Device):
    """Any WeMo, with the services that we use. Making one takes a request for each."""

    def __init__(
        self, session: BoundedSession, description: DeviceDescription | None = None
    ) -> None:
        """Read the device through a session; its description too, unless given."""
        # pywemo's own constructor gives up at the first flaw in any document.
        description = description or read_description(session.get(session.url).data)
        DeviceDescription.__init__(self, **vars(description))
        self._bounded = session
        self._state = None
        self.basic_state_params = {}
        self.services = {}
        for properties in self._services:
            self._add_service(properties)

    def offers(self, service: str, action: str) -> bool:
        """Tell whether an action is listed. A list that was missing is asked for again."""
        known = self.services.get(service)
        if isinstance(known, _Service) and known.assumed:
            self._add_service(
                next(
                    it for it in self._services if it.service_type == known.serviceType
                )
            )
        return known is not None and action in self.services[service].actions

    def _add_service(self, properties: ServiceProperties) -> None:
        service = _Service(self, properties)
        self.services[service.name] = service
        setattr(self, service.name, service)

    @property
    def session(self) -> Session:
        """Return our session."""
        return self._bounded

    @session.setter
    def session(self, _: Session) -> None:
        """Ignore any other session."""

    @override
    def reconnect_with_device(self) -> None:
        """Leave finding a moved plug to the link."""
