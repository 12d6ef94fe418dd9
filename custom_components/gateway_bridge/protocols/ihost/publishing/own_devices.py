"""Finding the devices that this Home Assistant installation published to an iHost.

Their third-party serial numbers contain the installation's id. The iHost's device list
is therefore enough to find them, and nothing is stored locally.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote

from ....model import (
    ForbiddenError,
    GatewayError,
    NotFoundError,
    OfflineError,
    RejectedError,
)
from ...common import jsonio
from ...common.deadline import deadline
from ...common.jsonio import as_list, as_text, dig
from ...common.origin import mark, origin_of
from ...common.timestamps import write_time
from ..api import IHostApi
from ..redact import redact

LOGGED_DEVICES = 25
LOG_TIMEOUT = 15.0
REFUSALS = (RejectedError, ForbiddenError, NotFoundError, OfflineError)
"""Errors which mean that the iHost is reachable but refuses one device."""


def is_published(row: Any, installation: str) -> bool:
    """Tell whether this installation published a listed device."""
    return origin_of(dig(row, "third_serial_number")) == installation


def device_id_of(third_serial: str, installation: str) -> str:
    """Return the id of the device that was published under a serial number."""
    return third_serial.removeprefix(mark(installation, ""))


async def list_published(api: IHostApi, installation: str) -> list[dict[str, Any]]:
    """Return the rows of the devices that an installation published."""
    return [
        row
        for row in await api.list_devices()
        if is_published(row, installation) and as_text(row.get("serial_number"))
    ]


async def withdraw(api: IHostApi, serial: str) -> None:
    """Remove a device from the iHost, unless it is already gone."""
    with suppress(NotFoundError):
        await api.delete_device(serial)


async def withdraw_all(api: IHostApi, installation: str) -> None:
    """Remove every device that an installation published.

    If the iHost refuses some, the others are still removed before the error is raised.
    """
    refusal = None
    for row in await list_published(api, installation):
        try:
            await withdraw(api, str(row["serial_number"]))
        except REFUSALS as err:
            refusal = err
    if refusal:
        raise refusal


async def read_logs(api: IHostApi, serials: Iterable[str]) -> dict[str, Any]:
    """Return the iHost's debug log of the last hour for some devices.

    After `LOG_TIMEOUT`, the logs that have been read so far are returned.
    """
    query = {"start_time": write_time(datetime.now(UTC) - timedelta(hours=1))}
    logs: dict[str, Any] = {}
    with suppress(TimeoutError):
        async with deadline(LOG_TIMEOUT):
            for serial in list(serials)[:LOGGED_DEVICES]:
                path = f"/thirdparty/debug-log/{quote(serial, safe='')}"
                logs[serial] = {
                    kind: await _read_log(api, path, query | {"type": kind})
                    for kind in ("event_log", "directive_log")
                }
    return logs


async def _read_log(api: IHostApi, path: str, query: dict[str, str]) -> Any:
    try:
        reply = await api.send("GET", path, query=query | {"limit": "20"})
        rows = reply.json()
    except GatewayError as err:
        return {"error": err.code}
    if not isinstance(rows, list):
        return {"error": f"HTTP {reply.status} without a log"}
    # Leave out the headers, which hold the token, and the URLs, which hold the secret
    # of the directive address.
    return [
        {
            "request": _body(dig(row, "req", "body")),
            "status": jsonio.as_number(dig(row, "res", "status_code")),
            "response": _body(dig(row, "res", "body")),
        }
        for row in as_list(rows)
    ]


def _body(body: Any) -> Any:
    try:
        return redact(jsonio.loads(body.encode()) if isinstance(body, str) else body)
    except ValueError:
        return None
