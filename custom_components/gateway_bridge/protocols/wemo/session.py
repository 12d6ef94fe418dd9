"""A pywemo device with strict time and size limits. Everything here blocks.

By default, pywemo retries an unreachable plug for minutes, reads replies of any size,
and searches the network by multicast after each failure.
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
    """The plug answered that it lacks an action, even if it lists that action."""


class JobDeadline:
    """The deadline for all the requests of the current job."""

    ends = 0.0
    closed = False

    def left(self, limit: float) -> float:
        """Return the timeout for the next step, or raise if no time is left."""
        if (left := self.ends - monotonic()) <= 0 or self.closed:
            raise TimeoutError
        return min(left, limit)


class _DeadlineReader(RawIOBase):
    """Reads a socket until a deadline. A socket timeout alone restarts at each byte."""

    def __init__(self, source: socket, budget: JobDeadline, timeout: float) -> None:
        self._source = source
        self._deadline = budget
        self._timeout = timeout

    def makefile(self, _mode: str) -> BufferedReader:
        """Return a reader. `HTTPResponse` calls this on what it takes for a socket."""
        return BufferedReader(self)

    @override
    def readable(self) -> bool:
        return True

    @override
    def readinto(self, buffer: Buffer) -> int:
        self._source.settimeout(self._deadline.left(self._timeout))
        return self._source.recv_into(buffer)


class BoundedSession(Session):
    """Sends each request once, only to the plug's address, and within a deadline."""

    def __init__(self, url: str, budget: JobDeadline, timeout: float = TIMEOUT) -> None:
        """Initialize a session for the plug whose description is at the URL."""
        super().__init__(url, timeout=timeout)
        self._deadline = budget

    @override
    def request(
        self,
        method: str,
        url: str,
        retries: object = None,
        timeout: float | None = None,
        **kwargs: Any,
    ) -> urllib3.HTTPResponse:
        """Send a request. It raises `GatewayError`, which pywemo does not retry."""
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
        connection = HTTPConnection(self.host, self.port, self._deadline.left(timeout))
        try:
            connection.request(method, path, body.encode() or None, headers or {})
            incoming = _DeadlineReader(connection.sock, self._deadline, timeout)
            with HTTPResponse(cast(socket, incoming)) as response:
                response.begin()
                data = response.read(MAX_REPLY + 1)
                if len(data) > MAX_REPLY:
                    raise InvalidReplyError("the reply is too large")
                # A truncated description is still usable. Other replies are not.
                if response.length and not path.endswith(".xml"):
                    raise UnreachableError(f"the connection to {self.host} broke")
                return response.status, data
        finally:
            connection.close()


class _Service(Service):
    """A service that assumes the standard actions if their list cannot be read."""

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
    """A WeMo with only the services that we use. Creating one requests each service."""

    def __init__(
        self, session: BoundedSession, description: DeviceDescription | None = None
    ) -> None:
        """Read the device's services, and its description unless one is given."""
        # Skip pywemo's constructor, which fails on any flaw in any of the documents.
        description = description or read_description(session.get(session.url).data)
        DeviceDescription.__init__(self, **vars(description))
        self._bounded_session = session
        self._state = None
        self.basic_state_params = {}
        self.services = {}
        for properties in self._services:
            self._add_service(properties)

    def offers(self, service: str, action: str) -> bool:
        """Return whether an action is listed. Request the list again if it failed."""
        known = self.services.get(service)
        if isinstance(known, _Service) and known.assumed:
            self._add_service(
                next(
                    properties
                    for properties in self._services
                    if properties.service_type == known.serviceType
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
        return self._bounded_session

    @session.setter
    def session(self, _: Session) -> None:
        """Ignore any other session."""

    @override
    def reconnect_with_device(self) -> None:
        """Do nothing. `WemoConnection` finds a plug that has moved."""
