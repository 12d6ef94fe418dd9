"""Code shared by the servers of all served APIs."""

from .cached_list import CachedJsonList
from .callers import Caller, CallerRows
from .context import EntitySource, Outcome, RequestRecord, ServerContext
from .digests import digest
from .interface import ExternalDeviceSource
from .rechecks import acting_for, confirm_caller, current_call, unchecked
from .request import MAX_BODY, ApiRequest, RequestError, json_response
from .rights import Access, Rights
from .routing import Handler, Route
from .scopes import ScopeCache, ScopedEntities
from .server import Server
from .streams import Streams

__all__ = [
    "MAX_BODY",
    "Access",
    "ApiRequest",
    "CachedJsonList",
    "Caller",
    "CallerRows",
    "EntitySource",
    "ExternalDeviceSource",
    "Handler",
    "Outcome",
    "RequestError",
    "RequestRecord",
    "Rights",
    "Route",
    "ScopeCache",
    "ScopedEntities",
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
