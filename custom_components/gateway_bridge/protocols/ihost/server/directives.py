"""Sending a directive to a third-party device's service address."""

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
"""So that whoever gave the command hears of a failure within the API's limit."""


async def send_directive(
    session: aiohttp.ClientSession,
    log: DebugLog,
    guest: ExternalDevice,
    name: str,
    payload: Any,
) -> dict[str, Any]:
    """Send it once, to the IP address that was approved, and return the answer."""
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
        # The path of a service address is often its only secret.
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
        # That is between the third party and its device: we hold no credentials.
        raise RejectedError(str(err)) from None
    if reply.status >= HTTPStatus.MULTIPLE_CHOICES:
        raise InvalidReplyError(f"HTTP {reply.status} from the service address")
    return answer
