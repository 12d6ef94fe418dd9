"""The time for a change to reach 50 listeners, by SSE and by core's WebSocket."""

from asyncio import to_thread
from contextlib import ExitStack
from functools import partial
from itertools import cycle, islice
import json
import selectors
import socket
from statistics import median, quantiles
import struct
from time import perf_counter

from tests.e2e.harness import LOOPBACK

from . import load, rig as rigs
from .contracts import serve

CLIENTS = 50
CHANGES = 300
_UPGRADE = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Key": "A" * 22 + "==",
    "Sec-WebSocket-Version": "13",
}


def _open(request, greeting):
    client = socket.create_connection((LOOPBACK, request.port), timeout=30)
    client.sendall(request.encoded)
    _read_until(client, greeting)
    return client


def _read_until(client, marker):
    seen = b""
    while marker not in seen:
        if not (data := client.recv(65536)):
            raise ConnectionResetError(seen)
        seen += data


def _open_stream(served):
    token = served.headers["Authorization"].split()[1]
    path = f"/open-api/v1/sse/bridge?access_token={token}"
    return _open(served.request("GET", path), b"\n\n")


def _open_websocket(rig):
    request = load.Request(rig.port, "GET", "/api/websocket", _UPGRADE)
    client = _open(request, b"auth_required")
    for message, answer in (
        ({"type": "auth", "access_token": rig.token}, b"auth_ok"),
        ({"id": 1, "type": "subscribe_events", "event_type": "state_changed"}, b"true"),
    ):
        # One text frame with a two-byte length, and a mask that changes nothing.
        body = json.dumps(message).encode().ljust(126)
        client.sendall(struct.pack(">BBHI", 0x81, 0xFE, len(body), 0) + body)
        _read_until(client, answer)
    return client


def _delays(clients, marker, changes):
    """Return the milliseconds from asking for each change until each client has it."""
    delays = []
    with (
        selectors.DefaultSelector() as ready,
        load.Connection(changes[0].port) as caller,
    ):
        for client in clients:
            ready.register(client, selectors.EVENT_READ)
        for change in islice(cycle(changes), CHANGES):
            waiting = set(clients)
            started = perf_counter()
            caller.send(change)
            while waiting:
                if not (events := ready.select(30)):
                    raise TimeoutError("a listener missed a change")
                for key, _ in events:
                    if marker in key.fileobj.recv(65536):
                        waiting.remove(key.fileobj)
                        delays.append((perf_counter() - started) * 1000)
            caller.receive()
    return delays


async def _round(rig, connect, marker):
    changes = rig.switching(rigs.switches(1)[0])
    with ExitStack() as stack:
        clients = [stack.enter_context(connect()) for _ in range(CLIENTS)]
        before = await rig.read("cpu")
        delays = await to_thread(_delays, clients, marker, changes)
        cpu = (await rig.read("cpu") - before) * 1000 / CHANGES
    return median(delays), quantiles(delays, n=100)[-1], cpu


async def run(report):
    async with rigs.start(1000) as rig:
        served = await serve(rig, "ihost", rigs.switches(1000))
        sides = await report.alternate(
            partial(_round, rig, partial(_open_stream, served), b"updateDeviceState"),
            partial(_round, rig, partial(_open_websocket, rig), b'"switch.bench_0"'),
        )
    for place, (work, target) in enumerate(
        (("median", 1.1), ("p99", 1.3), ("CPU", 1.1))
    ):
        results = [[figures[place] for figures in side] for side in sides]
        report.ratio(f"Event to 50 clients: {work}", results, "ms", at_most=target)
