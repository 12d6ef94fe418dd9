"""Access control for the served API. The real bridge has no authentication."""

from functools import partial
from hmac import compare_digest
from http import HTTPStatus
from ipaddress import ip_network

from aiohttp import hdrs, web

from ...serving import ApiRequest, RequestError, ServerContext, digest
from ...serving.cors import ALLOWED_ORIGINS, add_cors_headers
from ...serving.limits import LoginThrottle
from ...serving.targets import parse_address
from .hooks import OpenWemoServerHooks

SUBENTRY = "key"
ALLOWED_NETWORKS = "allowed_networks"
NETWORK_CALLER = ALLOWED_NETWORKS
"""The id of the one caller that stands for all who call from those networks."""
ALLOW_MANAGE = "allow_manage"


class OpenWemoAccess:
    """Requires a key, except on the own port from the allowed networks."""

    def __init__(self, host: ServerContext, hooks: OpenWemoServerHooks) -> None:
        """Initialize access control. Each request reads the keys and options."""
        self._context = host
        self._hooks = hooks
        self._throttle = LoginThrottle()

    def authenticate(self, call: ApiRequest) -> None:
        """Record the caller on the request, or raise if it is not allowed."""
        if (key := call.credential("bearer")) is not None:
            self._check_key(call, key)
        else:
            # Read this now: the checks may run again after the connection has closed.
            own = call.request.get_extra_info("sockname", ("",))[0]
            call.require(partial(self._check_keyless, call, own))

    def require_manage(self) -> None:
        """Raise unless callers may add plugs and change their addresses."""
        if not self._context.options.get(ALLOW_MANAGE):
            raise RequestError(
                HTTPStatus.FORBIDDEN,
                "Adding and re-addressing plugs is turned off",
                reason="role_denied",
            )

    def add_cors(self, call: ApiRequest, response: web.StreamResponse) -> None:
        """Add CORS headers to a reply. The server does this for all of its own."""
        add_cors_headers(call.request, response, self._context.options)

    def _check_key(self, call: ApiRequest, key: str) -> None:
        attempt = self._throttle.attempt("", key)
        self._throttle.check(call.address, attempt)
        try:
            self._find_key(call, given := digest(key))
        except RequestError:
            self._throttle.fail(call.address, attempt)
            raise
        self._throttle.succeed(call.address, attempt)
        call.require_stored(partial(self._check_unchanged, call.caller_id, given))

    def _check_unchanged(self, key_id: str, given: str) -> None:
        """Raise if the caller has been revoked, or has been given another key."""
        if self._context.subentries(SUBENTRY).get(key_id, {}).get("digest") != given:
            raise _unauthorized("Invalid key", "invalid_credential")

    def _find_key(self, call: ApiRequest, given: str) -> None:
        for key_id, row in self._context.subentries(SUBENTRY).items():
            if compare_digest(row["digest"], given):
                call.caller_id = key_id
                call.username = row["name"]
                return
        raise _unauthorized("Invalid key", "invalid_credential")

    def _check_keyless(self, call: ApiRequest, own: str) -> None:
        if call.prefix or not self._is_allowed_network(call.address):
            raise _unauthorized("A key is required", "missing_credential")
        self._check_browser(call, own)
        call.caller_id = NETWORK_CALLER

    def _is_allowed_network(self, text: str) -> bool:
        address = parse_address(text)
        networks = self._context.options.get(ALLOWED_NETWORKS, ())
        return address is not None and any(
            address in ip_network(network) for network in networks
        )

    def _check_browser(self, call: ApiRequest, own: str) -> None:
        """Refuse foreign web pages that call from a browser on an allowed network."""
        origin = call.request.headers.get(hdrs.ORIGIN)
        allowed = self._context.options.get(ALLOWED_ORIGINS, ())
        if origin is not None and origin not in allowed:
            raise RequestError(
                HTTPStatus.FORBIDDEN,
                "This origin is not allowed",
                reason="foreign_origin",
            )
        # Check the host name too. With DNS rebinding, a page bypasses CORS.
        name = (call.origin.host or "").rstrip(".")
        address = parse_address(name)
        is_own_address = address is not None and address == parse_address(own)
        if not is_own_address and name not in self._hooks.own_names():
            raise RequestError(
                HTTPStatus.FORBIDDEN,
                "This host name is not allowed",
                reason="foreign_host",
            )


def _unauthorized(message: str, reason: str) -> RequestError:
    headers = {"WWW-Authenticate": "Bearer"}
    return RequestError(
        HTTPStatus.UNAUTHORIZED, message, reason=reason, headers=headers
    )
