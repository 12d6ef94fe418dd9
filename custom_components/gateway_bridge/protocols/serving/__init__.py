"""What the servers of all contracts share."""

from .cached_list import Listing
from .context import Home, Host, Visit
from .digests import digest
from .rechecks import acting_for, confirm_caller, current_call, unchecked
from .request import MAX_BODY, Call, Refusal, json_response
from .routing import Handler, Route
from .server import Guests, Server
from .streams import Streams

__all__ = [
    "MAX_BODY",
    "Call",
    "Guests",
    "Handler",
    "Home",
    "Host",
    "Listing",
    "Refusal",
    "Route",
    "Server",
    "Streams",
    "Visit",
    "acting_for",
    "confirm_caller",
    "current_call",
    "digest",
    "json_response",
    "unchecked",
]
