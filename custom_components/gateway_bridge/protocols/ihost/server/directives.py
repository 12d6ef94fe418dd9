"""Sending a directive (a command or query) to a third-party device's add-on."""

from http import HTTPStatus
from typing import Any

import aiohttp
import orjson
from yarl import URL

from ....model import InvalidReplyError, OfflineError, RejectedError, UnauthorizedError
from ...common.transport import Reply, Transport
from ..const import DIRECTIVE_TIMEOUT
from ..wire import messages
from .debug_log import DIRECTIVES, DebugLog, Exchange
from .external_device import ExternalDevice

TIMEOUT = DIRECTIVE_TIMEOUT - 0.1
"""Just under the API's limit, so that the caller gets a failure within that limit."""


async def send_directive(
    session: aiohttp.ClientSession,
    log: DebugLog,
    guest: ExternalDevice,
    name: str,
    payload: Any,
) -> dict[str, Any]:
    """Send a directive to the IP address checked at registration, without retries.

    Return the payload of the answer.
    """
    row = guest.mirror.row
    if not row["online"]:
        raise OfflineError(f"{row['name']} is offline")
    url = URL(row["service_address"])
    endpoint = guest.endpoint | {"tags": row["tags"]}
    directive = messages.request(name, guest.version, payload, endpoint)
    transport = Transport(session, url.origin().with_host(guest.target), url.raw_host)
    reply = Reply(0, b"")
    try:
        reply = await transport.request(
            "POST",
            url.raw_path_qs,
            json={"directive": directive},
            headers={"Host": str(url.host_port_subcomponent)},
            limit=TIMEOUT,
        )
    finally:
        # Log only the origin. The URL's path is often the add-on's only secret.
        exchange = Exchange(
            directive["header"]["message_id"],
            guest.target,
            str(url.origin()),
            orjson.dumps({"directive": directive}),
            reply.status,
            reply.body,
        )
        log.add(guest.serial, DIRECTIVES, exchange)
    try:
        answer = messages.read_reply(reply.json())
    except UnauthorizedError as err:
        # The add-on failed to log in to its own device. Home Assistant holds no
        # credentials for that, so this must not start a reauthentication.
        raise RejectedError(str(err)) from None
    if reply.status >= HTTPStatus.MULTIPLE_CHOICES:
        raise InvalidReplyError(f"HTTP {reply.status} from the service address")
    return answer
