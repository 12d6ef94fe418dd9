"""The /bridge routes, and which routes need a token."""

import re
from unittest.mock import ANY

import pytest

from custom_components.gateway_bridge.protocols.ihost.server import server
from tests.serve.common import IHostCaller

REFUSED = {"error": 401, "data": {}, "message": "invalid access_token"}


async def test_bridge_needs_no_token_and_names_the_requested_host(hass, serve_ihost):
    caller = await serve_ihost()
    stranger = IHostCaller(caller.session)

    reply = await stranger.request("GET", "bridge", headers={"Host": "10.1.2.3:81"})

    assert reply["data"] == {
        "ip": "10.1.2.3",
        "mac": ANY,
        "domain": "ihost.local",
        "fw_version": server.FIRMWARE,
        "name": "Home Assistant",
    }
    assert re.fullmatch(r"02(:[0-9a-f]{2}){5}", reply["data"]["mac"])
    await hass.config_entries.async_reload(caller.entry.entry_id)
    assert (await caller.request("GET", "bridge"))["data"]["mac"] == reply["data"][
        "mac"
    ]


async def test_runtime_reports_cpu_memory_and_start_time(serve_ihost):
    caller = await serve_ihost()
    data = (await caller.request("GET", "bridge/runtime"))["data"]

    assert type(data["cpu_used"]) is type(data["ram_used"]) is int
    assert 0 <= data["cpu_used"] <= 100
    assert 0 < data["ram_used"] <= 100
    assert re.fullmatch(r"[\d-]{10}T[\d:]{8}\.\d{3}Z", data["power_up_time"])


async def test_private_routes_need_a_token(serve_ihost, hass_access_token):
    caller = await serve_ihost()
    wrong = ("", "Bearer", "Bearer é", f"Basic {caller.token}", caller.token)
    for header in (*wrong, f"Bearer {hass_access_token}"):
        for method, path in (
            ("GET", "devices"),
            ("GET", f"devices?access_token={caller.token}"),
            ("GET", "bridge/runtime"),
            ("PUT", "devices/1"),
            ("PATCH", "devices/1"),
            ("DELETE", "devices/1"),
        ):
            headers = {"Authorization": header}
            assert await caller.request(method, path, headers=headers) == REFUSED


async def test_bad_token_gets_no_stream(serve_ihost, monkeypatch):
    monkeypatch.setattr(server, "STREAM_REFUSAL_DELAY", 0)
    caller = await serve_ihost()
    reply = await caller.session.get(f"{caller.root}/sse/bridge?access_token=no")
    assert (reply.status, await reply.json()) == (200, REFUSED)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [("GET", "nothing", 404), ("POST", "bridge", 405), ("PATCH", "devices/1", 405)],
)
async def test_unknown_path_or_method_gets_an_http_error(
    serve_ihost, method, path, status
):
    caller = await serve_ihost()
    reply = await caller.session.request(
        method,
        f"{caller.root}/rest/{path}",
        headers={"Authorization": f"Bearer {caller.token}"},
    )
    assert (reply.status, (await reply.json())["error"]) == (status, 400)
    assert ("Allow" in reply.headers) == (status == 405)
