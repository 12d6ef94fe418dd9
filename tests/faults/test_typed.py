"""Every flow accepts untidy addresses and logins, and unusually encoded replies."""

import codecs
import json

from aiohttp import TCPConnector, web
import pytest

from homeassistant.data_entry_flow import FlowResultType
from tests.common import call, created, until_state
from tests.simulators.base import LOOPBACK, Simulator

PASTED_PATHS = {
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
        host = pattern.format(port=system.proxy.port, copied=PASTED_PATHS[system.flow])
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
async def test_hostnames_and_ipv6_addresses_are_normalised(
    hass, system, monkeypatch, typed, stored
):
    resolve = TCPConnector._resolve_host  # noqa: SLF001
    monkeypatch.setattr(
        TCPConnector,
        "_resolve_host",
        lambda self, _host, *args, **more: resolve(self, LOOPBACK, *args, **more),
    )
    await system.connect(hass, f"{typed}:{system.proxy.port}/")

    host = f"{stored}:{system.proxy.port}"
    assert system.entry.data["url"] == f"http://{host}"
    assert {request.headers["Host"] for request in system.simulator.requests} == {host}
    await until_state(hass, system.switch, system.state)


@pytest.mark.parametrize("name", ["wemo"])
async def test_wemo_can_be_added_by_hostname(hass, system):
    await system.connect(hass, f"LocalHost:{system.proxy.port}/")
    assert system.entry.data["host"] == "localhost"


@pytest.mark.parametrize(
    ("name", "field"), [("gem", "username"), ("izot", "username"), ("open_wemo", "key")]
)
async def test_invisible_characters_are_stripped_from_a_pasted_login(
    hass, system, field
):
    pasted = {field: f"\ufeff {system.login[field]}\u200b\xa0\n"}
    step = await system.submit(hass, system.proxy.address, **pasted)
    assert step["type"] is FlowResultType.CREATE_ENTRY, step
    assert (await created(hass, step)).data[field] == system.login[field]


ENCODINGS = {
    "byte-order mark": (
        lambda body: codecs.BOM_UTF8 + body + b"\r\n",
        "text/html; charset=latin-1",
    ),
    "utf-16": (lambda body: body.decode().encode("utf-16"), "application/octet-stream"),
}


@pytest.fixture(params=ENCODINGS)
def _reencoded(request, monkeypatch):
    """Make the simulators re-encode their replies and send a wrong content type."""
    encode, content_type = ENCODINGS[request.param]
    record = Simulator._record  # noqa: SLF001

    @web.middleware
    async def rewrite(self, request, handler):
        response = await record(self, request, handler)
        if response.content_type.endswith(("json", "xml")) and response.body:
            body = response.body
            if response.content_type.endswith("json"):
                body = json.dumps(json.loads(body), indent=1).encode()
            response.body = encode(body)
            response.headers["Content-Type"] = content_type
        return response

    monkeypatch.setattr(Simulator, "_record", rewrite)


@pytest.mark.usefixtures("_reencoded")
async def test_replies_in_other_encodings_are_read(hass, connected):
    before = connected.state
    await call(hass, "switch.toggle", connected.switch)
    assert connected.state != before
    await until_state(hass, connected.switch, connected.state)
