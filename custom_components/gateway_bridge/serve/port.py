"""A served API's own port, where its paths have no prefix."""

import asyncio
from collections.abc import Mapping
from contextvars import Context
import logging
from ssl import SSLContext
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from homeassistant.const import CONF_PORT
from homeassistant.core import HomeAssistant

from ..const import CONF_BIND_ADDRESS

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
) -> web.AppRunner:
    """Listen where Home Assistant does, or on one address. Raises OSError."""
    hosts = [address] if address else hass.http.server_host
    app = web.Application()
    app.router.add_route("*", "/{tail:(?s:.*)}", handler)
    runner = web.AppRunner(
        app,
        handler_cancellation=True,
        shutdown_timeout=2,
        access_log=None,
        logger=_DebugLogger(_LOGGER),
    )
    await runner.setup()
    try:
        # Given all hosts at once, asyncio skips IPv6 on a machine that has none.
        site = web.TCPSite(runner, hosts, port, ssl_context=ssl_context)  # type: ignore[arg-type]
        # Start in an empty context, because connections inherit it. If an administrator
        # opened the port through Home Assistant Cloud, all callers would count as remote.
        await asyncio.create_task(site.start(), context=Context())
    except BaseException:
        await runner.cleanup()
        raise
    return runner
