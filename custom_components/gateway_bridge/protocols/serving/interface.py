"""What each served API implements."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from aiohttp import web

from ...model import Gateway, GatewayError, Values
from .callers import CallerRows
from .context import ServerContext
from .id_rules import Shape
from .request import ApiRequest
from .routing import Route


class ExternalDeviceSource(Gateway):
    """The devices that callers have registered, which become entities."""

    @abstractmethod
    async def delete(self, device_id: str) -> None:
        """Delete a device permanently."""


class ApiInterface(ABC):
    """The methods in which the served APIs differ. Most have a default."""

    guests: ExternalDeviceSource | None = None
    openapi_module: str | None = None
    """The name of the module whose `describe` returns the routes' OpenAPI document."""

    def __init__(self, host: ServerContext) -> None:
        """Serve the context's exposed entities."""
        self.host = host
        self.on_controls: Callable[[], None] = lambda: None
        """Called when a caller has changed one of the `controls`."""

    @abstractmethod
    def routes(self) -> Sequence[Route]:
        """Return every route."""

    @abstractmethod
    async def authenticate(self, call: ApiRequest) -> None:
        """Record the caller's identity on the request, or raise RequestError.

        Also pass `call.require` a check that the credential is still valid.
        """

    @abstractmethod
    def refuse(self, call: ApiRequest, error: GatewayError) -> web.StreamResponse:
        """Return the reply for an error, in this API's format."""

    def caller_rows(self) -> CallerRows | None:
        """Return the stored callers by the id that `authenticate` notes as `caller_id`.

        None means that the server applies no scopes or access levels.
        """
        return None

    def screen(self, call: ApiRequest) -> None:  # noqa: B027
        """Check a request before routing. Raise RequestError to refuse it."""

    def authorize(self, call: ApiRequest, route: Route) -> None:  # noqa: B027
        """Raise RequestError unless the caller has the route's permission.

        Read only the stored caller and the options. A repeated request skips this
        check until one of them changes.
        """

    def device_in_path(self, call: ApiRequest) -> str | None:
        """Return the id of the device that a path names. It may raise NotFoundError."""
        return None

    def finish(self, call: ApiRequest, response: web.StreamResponse) -> None:  # noqa: B027
        """Add this API's headers to a reply."""

    def controls(self) -> Values:
        """Return the server's own settings, which become entities."""
        return {}

    async def set_controls(self, values: Values) -> None:  # noqa: B027
        """Change some of the settings that `controls` returns."""

    def issued_ids(self) -> Mapping[str, str]:
        """Return the automatic ids that callers may have seen, each with its device id.

        Each is given as `IdRules.claims` would give it, and a device's own id comes
        before anything else that it answers to. External devices are included.
        """
        external = self.guests.devices if self.guests else ()
        return {key: key for key in (*self.host.home.devices, *external)}

    async def settle_ids(self) -> None:  # noqa: B027
        """Give an automatic id to each device that has none yet."""

    def listed_shape(self, device_id: str, assigned: Shape) -> Shape:
        """Return the shape with which an import rebuilds a device as it is served now."""
        return assigned

    async def carry_over(self, moves: Mapping[str, str]) -> None:  # noqa: B027
        """Move what is stored for some device ids to the ids that replace them."""

    async def forget_names(self, device_ids: Sequence[str]) -> None:  # noqa: B027
        """Drop the names that callers gave to devices, which the owner has now named."""

    def diagnostics(self) -> dict[str, Any]:
        """Return the diagnostics that are specific to this API, without secrets."""
        return {}

    async def run(self) -> None:  # noqa: B027
        """Do background work, from when the entities are exposed until cancelled."""

    def review(self) -> None:  # noqa: B027
        """End the sessions and streams that the entry's settings no longer allow."""

    async def close(self) -> None:  # noqa: B027
        """End streams and timers."""
