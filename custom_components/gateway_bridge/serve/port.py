"""A served API's own port, where its paths have no prefix."""

from collections.abc import Mapping
import logging
from ssl import SSLContext
from typing import Any, cast

from aiohttp import HttpVersion11, hdrs, web
from aiohttp.typedefs import Handler

from homeassistant.const import CONF_PORT
from homeassistant.core import HomeAssistant

from ..const import CONF_BIND_ADDRESS
from .connection import Connection
from .listener import LimitedSite

_LOGGER = logging.getLogger(__name__)


class _DebugLogger(logging.LoggerAdapter[logging.Logger]):
    """Quiets aiohttp, which logs a traceback and the text of each malformed request."""

    def log(self, level: int, msg: object, *args: Any, **kwargs: Any) -> None:
        """Log at debug level, without the traceback."""
        self.logger.debug(msg, *args)


def binding(options: Mapping[str, Any]) -> tuple[int | None, str | None]:
    """Return the port and address that an entry's options ask for."""
    return options.get(CONF_PORT), options.get(CONF_BIND_ADDRESS)


async def async_open_port(
    hass: HomeAssistant,
    handler: Handler,
    port: int,
    address: str | None,
    ssl_context: SSLContext | None = None,
) -> web.BaseRunner:
    """Listen where Home Assistant does, or on one address. Raises OSError."""
    hosts = [address] if address else hass.http.server_host

    async def answer(request: web.BaseRequest) -> web.StreamResponse:
        if transport := request.transport:
            cast(Connection, transport.get_protocol()).note_request(request)
        expected = request.headers.get(hdrs.EXPECT, "").lower()
        if expected == "100-continue" and request.version == HttpVersion11:
            await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        return await handler(cast(web.Request, request))

    # The handler has its own router, so it needs no aiohttp application.
    server = web.Server(
        answer, handler_cancellation=True, access_log=None, logger=_DebugLogger(_LOGGER)
    )
    runner = web.ServerRunner(server, shutdown_timeout=2)
    await runner.setup()
    try:
        await LimitedSite(runner, hosts, port, ssl_context).start()
    except BaseException:
        await runner.cleanup()
        raise
    return runner
