"""What adding, reconfiguring and reauthenticating do alike for each kind of gateway."""

from types import SimpleNamespace

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.helpers import entity_registry as er
from tests.common import connect, created, issues, start_flow, submit
from tests.simulators import gem, izot
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.systems.ihost.connect.test_flow import OtherDevice
from tests.systems.open_wemo.common import KEY

pytestmark = pytest.mark.usefixtures("socket_enabled")
either_change = pytest.mark.parametrize("source", ["reconfigure", "reauth"])


def keyed_bridge():
    bridge = OpenWemoSimulator()
    bridge.key = KEY
    return bridge


def other_gem():
    controller = gem.GemSimulator()
    for zone in controller.tables["zone"]:
        zone.update(name=f"pump_{zone['id']}", label=f"Pump {zone['id']}")
    return controller


def other_izot():
    server = izot.IzotSimulator()
    for device in server.devices:
        device.name = f"Pump {device.id}"
        device.uid = device.uid and f"FFFF{device.id:08}"
        device.devid = device.devid and f"pump{device.id}"
    return server


def other_bridge():
    bridge = keyed_bridge()
    for plug in bridge.plugs.values():
        plug.id = f"other-{plug.id}"
    bridge.plugs = {plug.id: plug for plug in bridge.plugs.values()}
    return bridge


KINDS = {
    "gem": SimpleNamespace(
        title="GEM",
        make=gem.GemSimulator,
        make_other=other_gem,
        login={"username": "bridge", "password": gem.PASSWORD},
    ),
    "izot": SimpleNamespace(
        title="IzoT Server",
        make=izot.IzotSimulator,
        make_other=other_izot,
        login={"username": "bridge", "password": izot.PASSWORD},
    ),
    "open_wemo": SimpleNamespace(
        title="Open Wemo Bridge",
        make=keyed_bridge,
        make_other=other_bridge,
        login={"key": KEY},
    ),
}


@pytest.fixture(params=KINDS)
async def gateways(hass, request):
    """Return a connected gateway, the same one at a second address, and another."""
    kind = KINDS[request.param]
    async with kind.make() as first, kind.make() as moved, kind.make_other() as other:
        entry = await connect(hass, request.param, first, **kind.login)
        yield SimpleNamespace(
            **vars(kind),
            system=request.param,
            entry=entry,
            first=first,
            moved=moved,
            other=other,
        )
        for each in hass.config_entries.async_entries(DOMAIN):
            await hass.config_entries.async_unload(each.entry_id)


async def start_change(hass, entry, source="reconfigure"):
    return await hass.config_entries.flow.async_init(
        DOMAIN,
        context={"source": source, "entry_id": entry.entry_id},
        data=entry.data if source == "reauth" else None,
    )


async def move(hass, entry, simulator, source="reconfigure"):
    step = await start_change(hass, entry, source)
    step = await submit(hass, step, host=simulator.address)
    await hass.async_block_till_done()
    return step


def filled_in(step):
    return {
        field: field.description["suggested_value"]
        for field in step["data_schema"].schema
        if field.description
    }


def unique_ids(hass, entry):
    rows = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    return {row.unique_id for row in rows}


async def test_second_gateway_has_its_address_in_its_title(hass, gateways):
    second = await connect(hass, gateways.system, gateways.other, **gateways.login)
    assert gateways.entry.title == gateways.title
    assert second.title == f"{gateways.title} at {gateways.other.address}"

    async with gateways.make_other() as moved:
        await move(hass, second, moved)
        assert second.title == f"{gateways.title} at {moved.address}"
        hass.config_entries.async_update_entry(second, title="Barn")
        await move(hass, second, gateways.other)
    assert (second.title, second.data["url"]) == ("Barn", gateways.other.url)


@either_change
async def test_address_is_shown_and_changed_without_the_secret(hass, gateways, source):
    before = unique_ids(hass, gateways.entry)
    step = await start_change(hass, gateways.entry, source)
    assert filled_in(step)["host"] == gateways.first.url
    assert not filled_in(step).keys() & {"password", "key"}

    step = await submit(hass, step, host=gateways.moved.address)
    await hass.async_block_till_done()
    assert step["reason"] == f"{source}_successful"
    assert (
        gateways.entry.data.items()
        >= (gateways.login | {"url": gateways.moved.url}).items()
    )
    assert unique_ids(hass, gateways.entry) == before


@either_change
async def test_certificate_choice_stays_unless_it_is_given(hass, gateways, source):
    entry = gateways.entry
    hass.config_entries.async_update_entry(
        entry, data=entry.data | {"verify_ssl": False}
    )
    await move(hass, entry, gateways.moved, source)
    assert (entry.data["url"], entry.data["verify_ssl"]) == (gateways.moved.url, False)


@either_change
async def test_stored_secret_is_not_sent_to_a_mistyped_address(hass, gateways, source):
    async with OtherDevice(200, "<html>") as printer:
        step = await move(hass, gateways.entry, printer, source)
    assert step["errors"] == {"base": f"not_{gateways.system}"}
    assert printer.requests
    assert not [
        request
        for request in printer.requests
        if request.method != "GET" or "Authorization" in request.headers
    ]


@pytest.mark.parametrize("gateways", ["open_wemo"], indirect=True)
async def test_bridge_that_needs_no_key_never_gets_the_stored_one(hass, gateways):
    gateways.moved.key = None
    assert (await move(hass, gateways.entry, gateways.moved))[
        "reason"
    ] == "reconfigure_successful"
    assert not any(
        "Authorization" in request.headers for request in gateways.moved.requests
    )


@pytest.mark.parametrize("gateways", ["open_wemo"], indirect=True)
async def test_stored_key_goes_only_to_the_installation_that_issued_it(hass, gateways):
    entry = gateways.entry
    hass.config_entries.async_update_entry(entry, data=entry.data | {"peer": "0" * 16})
    step = await move(hass, entry, gateways.moved)
    assert step["errors"] == {"base": "unauthorized"}
    assert not any(
        "Authorization" in request.headers for request in gateways.moved.requests
    )
    step = await submit(hass, step, host=gateways.moved.address, key=KEY)
    await hass.async_block_till_done()
    assert step["reason"] == "reconfigure_successful"


@either_change
async def test_different_gateway_changes_nothing_until_asked(hass, gateways, source):
    data = gateways.entry.data
    before = unique_ids(hass, gateways.entry)
    step = await move(hass, gateways.entry, gateways.other, source)
    assert step["step_id"] == "other_gateway"
    assert (gateways.entry.data, unique_ids(hass, gateways.entry)) == (data, before)

    step = await submit(hass, step, next_step_id="change_address")
    step = await submit(hass, step, host=gateways.moved.address)
    await hass.async_block_till_done()
    assert step["reason"] == f"{source}_successful"
    assert unique_ids(hass, gateways.entry) == before


@pytest.mark.parametrize("choice", ["keep_entities", "replace_entities"])
async def test_different_gateway_can_be_accepted(hass, gateways, choice):
    before = unique_ids(hass, gateways.entry)
    step = await move(hass, gateways.entry, gateways.other)
    step = await submit(hass, step, next_step_id=choice)
    await hass.async_block_till_done()

    assert step["reason"] == "reconfigure_successful"
    assert (gateways.entry.data["url"], gateways.entry.state.value) == (
        gateways.other.url,
        "loaded",
    )
    assert bool(before & unique_ids(hass, gateways.entry)) is (
        choice == "keep_entities"
    )
    assert not issues(hass)


async def test_second_spelling_of_an_address_warns_first(hass, gateways):
    step = await start_flow(hass, gateways.system)
    step = await submit(hass, step, host=gateways.moved.address, **gateways.login)
    assert step["step_id"] == "seems_connected"
    assert step["description_placeholders"]["twin"] == gateways.title
    assert hass.config_entries.async_entries(DOMAIN) == [gateways.entry]

    twin = await created(hass, await submit(hass, step))
    # The user has answered, and is not asked again at each new login.
    assert (await move(hass, twin, gateways.moved, "reauth"))[
        "reason"
    ] == "reauth_successful"


async def test_moving_onto_another_entrys_gateway_warns_first(hass, gateways):
    second = await connect(hass, gateways.system, gateways.other, **gateways.login)
    step = await move(hass, second, gateways.moved)
    assert step["step_id"] == "seems_connected"
    assert (await submit(hass, step))["step_id"] == "other_gateway"


async def test_address_that_was_taken_while_the_warning_was_open(hass, gateways):
    fields = {"host": gateways.moved.address, **gateways.login}
    one = await submit(hass, await start_flow(hass, gateways.system), **fields)
    two = await submit(hass, await start_flow(hass, gateways.system), **fields)
    await created(hass, await submit(hass, one))
    assert (await submit(hass, two))["reason"] == "already_configured"
