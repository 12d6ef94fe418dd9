"""What the servers of all contracts share."""

from .call import MAX_BODY, Call, Refusal, json_response
from .digests import digest
from .host import Home, Host, Visit
from .listing import Listing
from .rechecks import acting_for, confirm_caller, current_call, unchecked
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
