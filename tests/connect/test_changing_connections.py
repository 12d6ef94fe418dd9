"""What adding, reconfiguring and reauthenticating do alike for each kind of gateway."""

from types import SimpleNamespace

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.helpers import entity_registry as er
from tests.common import connect, created, issues, start_flow, submit
from tests.simulators import gem, izot
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.systems.ihost.connect.test_flow import Printer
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
async def home(hass, request):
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


async def test_second_gateway_has_its_address_in_its_title(hass, home):
    second = await connect(hass, home.system, home.other, **home.login)
    assert home.entry.title == home.title
    assert second.title == f"{home.title} at {home.other.address}"

    async with home.make_other() as moved:
        await move(hass, second, moved)
        assert second.title == f"{home.title} at {moved.address}"
        hass.config_entries.async_update_entry(second, title="Barn")
        await move(hass, second, home.other)
    assert (second.title, second.data["url"]) == ("Barn", home.other.url)


@either_change
async def test_address_is_shown_and_changed_without_the_secret(hass, home, source):
    before = unique_ids(hass, home.entry)
    step = await start_change(hass, home.entry, source)
    assert filled_in(step)["host"] == home.first.url
    assert not filled_in(step).keys() & {"password", "key"}

    step = await submit(hass, step, host=home.moved.address)
    await hass.async_block_till_done()
    assert step["reason"] == f"{source}_successful"
    assert home.entry.data.items() >= (home.login | {"url": home.moved.url}).items()
    assert unique_ids(hass, home.entry) == before


@either_change
async def test_certificate_choice_stays_unless_it_is_given(hass, home, source):
    entry = home.entry
    hass.config_entries.async_update_entry(
        entry, data=entry.data | {"verify_ssl": False}
    )
    await move(hass, entry, home.moved, source)
    assert (entry.data["url"], entry.data["verify_ssl"]) == (home.moved.url, False)


@either_change
async def test_stored_secret_is_not_sent_to_a_mistyped_address(hass, home, source):
    async with Printer(200, "<html>") as printer:
        step = await move(hass, home.entry, printer, source)
    assert step["errors"] == {"base": f"not_{home.system}"}
    assert printer.requests
    assert not [
        it
        for it in printer.requests
        if it.method != "GET" or "Authorization" in it.headers
    ]


@pytest.mark.parametrize("home", ["open_wemo"], indirect=True)
async def test_bridge_that_needs_no_key_never_gets_the_stored_one(hass, home):
    home.moved.key = None
    assert (await move(hass, home.entry, home.moved))[
        "reason"
    ] == "reconfigure_successful"
    assert not any("Authorization" in it.headers for it in home.moved.requests)


@pytest.mark.parametrize("home", ["open_wemo"], indirect=True)
async def test_stored_key_goes_only_to_the_installation_that_issued_it(hass, home):
    entry = home.entry
    hass.config_entries.async_update_entry(entry, data=entry.data | {"peer": "0" * 16})
    step = await move(hass, entry, home.moved)
    assert step["errors"] == {"base": "unauthorized"}
    assert not any("Authorization" in it.headers for it in home.moved.requests)
    step = await submit(hass, step, host=home.moved.address, key=KEY)
    await hass.async_block_till_done()
    assert step["reason"] == "reconfigure_successful"


@either_change
async def test_different_gateway_changes_nothing_until_asked(hass, home, source):
    data, before = home.entry.data, unique_ids(hass, home.entry)
    step = await move(hass, home.entry, home.other, source)
    assert step["step_id"] == "other_gateway"
    assert (home.entry.data, unique_ids(hass, home.entry)) == (data, before)

    step = await submit(hass, step, next_step_id="change_address")
    step = await submit(hass, step, host=home.moved.address)
    await hass.async_block_till_done()
    assert step["reason"] == f"{source}_successful"
    assert unique_ids(hass, home.entry) == before


@pytest.mark.parametrize("choice", ["keep_entities", "replace_entities"])
async def test_different_gateway_can_be_accepted(hass, home, choice):
    before = unique_ids(hass, home.entry)
    step = await move(hass, home.entry, home.other)
    step = await submit(hass, step, next_step_id=choice)
    await hass.async_block_till_done()

    assert step["reason"] == "reconfigure_successful"
    assert (home.entry.data["url"], home.entry.state.value) == (
        home.other.url,
        "loaded",
    )
    assert bool(before & unique_ids(hass, home.entry)) is (choice == "keep_entities")
    assert not issues(hass)


async def test_second_spelling_of_an_address_warns_first(hass, home):
    step = await start_flow(hass, home.system)
    step = await submit(hass, step, host=home.moved.address, **home.login)
    assert step["step_id"] == "seems_connected"
    assert step["description_placeholders"]["twin"] == home.title
    assert hass.config_entries.async_entries(DOMAIN) == [home.entry]

    twin = await created(hass, await submit(hass, step))
    # The user has answered, and is not asked again at each new login.
    assert (await move(hass, twin, home.moved, "reauth"))[
        "reason"
    ] == "reauth_successful"


async def test_moving_onto_another_entrys_gateway_warns_first(hass, home):
    second = await connect(hass, home.system, home.other, **home.login)
    step = await move(hass, second, home.moved)
    assert step["step_id"] == "seems_connected"
    assert (await submit(hass, step))["step_id"] == "other_gateway"


async def test_address_that_was_taken_while_the_warning_was_open(hass, home):
    fields = {"host": home.moved.address, **home.login}
    one = await submit(hass, await start_flow(hass, home.system), **fields)
    two = await submit(hass, await start_flow(hass, home.system), **fields)
    await created(hass, await submit(hass, one))
    assert (await submit(hass, two))["reason"] == "already_configured"
