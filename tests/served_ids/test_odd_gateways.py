"""An import takes what it can of odd rows, and its replies are as documented."""

import pytest

from custom_components.gateway_bridge.serve.id_admin import IdAdmin
from tests.common import connect, connect_ihost
from tests.guards.contracts import APIS, PUMP, Request
from tests.openapi.document import Document
from tests.simulators.gem import GemSimulator
from tests.simulators.ihost import IHostSimulator
from tests.simulators.ihost.household import household
from tests.simulators.izot import IzotSimulator
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.simulators.open_wemo.plugs import LAMP, PORCH
from tests.systems.gem.common import connect_as
from tests.systems.izot.common import connect_izot

from .common import import_ids, reload, rows, shown

GATEWAYS = {
    "gem": (GemSimulator, connect_as),
    "ihost": (lambda: IHostSimulator(devices=household()), connect_ihost),
    "izot": (IzotSimulator, connect_izot),
    "open_wemo": (OpenWemoSimulator, lambda hass, old: connect(hass, "open_wemo", old)),
}
LISTS = {
    "gem": ["/api/data/zone", "/api/data/macro", "/api/data/device"],
    "ihost": [f"/open-api/v{version}/rest/devices" for version in (1, 2)],
    "izot": ["/api/devices/?depth=2", "/api/datapoints/", "/api/devices/"],
    "open_wemo": ["/api/devices?includeState=true", f"/api/devices/{LAMP}"],
}


@pytest.fixture
async def old(socket_enabled, name):
    async with GATEWAYS[name][0]() as simulator:
        yield simulator


@pytest.fixture
async def api(admin, name):
    api = APIS[name](admin)
    api.attach(await admin.serve(name, entities=[PUMP], **api.options))
    api.secret = await api.admit("panel")
    return api


async def take_over(hass, api, old):
    source = await GATEWAYS[api.name][1](hass, old)
    return await import_ids(api, source_entry_id=source.entry_id, replace=True)


async def test_imported_replies_are_documented(hass, old, api):
    assert (await take_over(hass, api, old))["taken"]
    document = await Document.fetch(api)
    for path in LISTS[api.name]:
        reply = await api.send("GET", path)
        assert api.succeeded(reply)
        document.check_reply(Request("GET", path), reply)


async def test_id_that_cannot_be_served_leaves_the_others_to_be_imported(
    hass, old, api
):
    odd = 2**31 if api.name in {"gem", "izot"} else "my lamp"
    match api.name:
        case "gem":
            old.tables["zone"][0]["id"] = odd
        case "ihost":
            old.devices[odd] = old.devices.pop("plug-1") | {"serial_number": odd}
        case "izot":
            old.device("Desk Lamp").id = odd
        case "open_wemo":
            old.plugs[odd] = old.plugs.pop(PORCH)
            old.plugs[odd].id = odd
    report = await take_over(hass, api, old)
    reasons = {row["reason"] for row in report["skipped"] if row["id"] == odd}
    assert reasons == {"unsupported"}
    assert len(await shown(api)) > 3


@pytest.mark.parametrize("name", ["open_wemo"])
@pytest.mark.parametrize("port", ["49153", 70000, "none"])
async def test_odd_column_does_not_cost_a_plug_its_id(hass, old, api, port):
    old.plugs[LAMP].port = port
    await take_over(hass, api, old)
    assert LAMP in await shown(api)


@pytest.mark.parametrize("name", ["open_wemo", "gem"])
@pytest.mark.parametrize(
    "label", ["Lamp\n2", "x" * 300, "Lamp\u00a02", "👨‍👩‍👧 room"], ids=range(4)
)
async def test_listed_rows_with_odd_names_can_be_imported(hass, old, api, label):
    if api.name == "gem":
        old.tables["zone"][0]["label"] = label
    else:
        old.plugs[LAMP].name = label
    await take_over(hass, api, old)
    before = await shown(api)
    await import_ids(api, ids=await rows(api))
    assert await shown(api) == before


@pytest.mark.parametrize("name", ["gem"])
async def test_api_may_be_reloaded_while_the_gateway_is_read(
    hass, old, api, monkeypatch
):
    read = IdAdmin.async_read

    async def read_and_reload(admin, source):
        found = await read(admin, source)
        await reload(hass, api)
        return found

    monkeypatch.setattr(IdAdmin, "async_read", read_and_reload)
    await take_over(hass, api, old)
    assert (await shown(api))[12] == "Pendants"
