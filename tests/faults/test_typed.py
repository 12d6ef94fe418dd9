"""Addresses as people type them, and replies as gateways spell them, in every flow."""

import codecs
import json

from aiohttp import TCPConnector, web
import pytest

from homeassistant.data_entry_flow import FlowResultType
from tests.common import call, created, until_state
from tests.simulators.base import LOOPBACK, Simulator

COPIED = {
    "ihost": "/open-api/v1/rest/devices",
    "gem": "/API/data/zone?id=1",
    "izot": "/api/devices/5/?depth=2",
    "open_wemo": "/api/devices#top",
    "wemo": "/setup.xml",
}
TYPED = (
    " 127.0.0.1 : {port}\n",
    "127.0.0.1:{port}/",
    "HTTP://127.0.0.1:{port}//",
    "\ufeff\u201chttp://127.0.0.1:{port}\u201d\u200b",
    "//127.0.0.1:{port}",
    "http://me:secret@127.0.0.1:{port}/#/home",
    "http://127.0.0.1:{port}{copied}",
    "127.0.0.1:{port}/settings/index.html?from=http://localhost/",
)
OVER_JSON = ["ihost_v2", "gem", "izot", "open_wemo"]


async def test_every_spelling_is_the_same_gateway(hass, system):
    for index, pattern in enumerate(TYPED):
        host = pattern.format(port=system.proxy.port, copied=COPIED[system.flow])
        step = await system.submit(hass, host)
        if index:
            assert step.get("reason") == "already_configured", (host, step)
        else:
            await created(hass, step)
    await until_state(hass, system.switch, system.state)


@pytest.mark.parametrize("name", OVER_JSON)
@pytest.mark.parametrize(
    ("typed", "stored"), [("[::1]", "[::1]"), ("LocalHost", "localhost")]
)
async def test_names_and_ipv6(hass, system, monkeypatch, typed, stored):
    resolve = TCPConnector._resolve_host  # noqa: SLF001
    monkeypatch.setattr(
        TCPConnector,
        "_resolve_host",
        lambda self, _host, *args, **more: resolve(self, LOOPBACK, *args, **more),
    )
    await system.connect(hass, f"{typed}:{system.proxy.port}/")

    host = f"{stored}:{system.proxy.port}"
    assert system.entry.data["url"] == f"http://{host}"
    assert {it.headers["Host"] for it in system.simulator.requests} == {host}
    await until_state(hass, system.switch, system.state)


@pytest.mark.parametrize("name", ["wemo"])
async def test_a_plug_by_name(hass, system):
    await system.connect(hass, f"LocalHost:{system.proxy.port}/")
    assert system.entry.data["host"] == "localhost"


@pytest.mark.parametrize(
    ("name", "field"), [("gem", "username"), ("izot", "username"), ("open_wemo", "key")]
)
async def test_a_pasted_login(hass, system, field):
    pasted = {field: f"\ufeff {system.login[field]}\u200b\xa0\n"}
    step = await system.submit(hass, system.proxy.address, **pasted)
    assert step["type"] is FlowResultType.CREATE_ENTRY, step
    assert (await created(hass, step)).data[field] == system.login[field]


SPELLINGS = {
    "byte-order mark": (
        lambda it: codecs.BOM_UTF8 + it + b"\r\n",
        "text/html; charset=latin-1",
    ),
    "utf-16": (lambda it: it.decode().encode("utf-16"), "application/octet-stream"),
}


@pytest.fixture(params=SPELLINGS)
def _respelled(request, monkeypatch):
    """Make the simulators spell their replies otherwise, under a wrong type."""
    respell, content_type = SPELLINGS[request.param]
    record = Simulator._record  # noqa: SLF001

    @web.middleware
    async def rewrite(self, request, handler):
        response = await record(self, request, handler)
        if response.content_type.endswith(("json", "xml")) and response.body:
            body = response.body
            if response.content_type.endswith("json"):
                body = json.dumps(json.loads(body), indent=1).encode()
            response.body = respell(body)
            response.headers["Content-Type"] = content_type
        return response

    monkeypatch.setattr(Simulator, "_record", rewrite)


@pytest.mark.usefixtures("_respelled")
async def test_replies_in_other_spellings(hass, connected):
    before = connected.state
    await call(hass, "switch.toggle", connected.switch)
    assert connected.state != before
    await until_state(hass, connected.switch, connected.state)
