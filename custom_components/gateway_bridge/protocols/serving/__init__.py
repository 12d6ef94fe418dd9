"""Code shared by the servers of all served APIs."""

from .cached_list import CachedJsonList
from .context import EntitySource, RequestRecord, ServerContext
from .digests import digest
from .rechecks import acting_for, confirm_caller, current_call, unchecked
from .request import MAX_BODY, ApiRequest, RequestError, json_response
from .routing import Handler, Route
from .server import ExternalDeviceSource, Server
from .streams import Streams

__all__ = [
    "MAX_BODY",
    "ApiRequest",
    "CachedJsonList",
    "EntitySource",
    "ExternalDeviceSource",
    "Handler",
    "RequestError",
    "RequestRecord",
    "Route",
    "Server",
    "ServerContext",
    "Streams",
    "acting_for",
    "confirm_caller",
    "current_call",
    "digest",
    "json_response",
    "unchecked",
]
