"""An entry recognises its gateway, and leaves any other alone."""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.model import AnotherGatewayError
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from tests.common import call, connect, issues
from tests.simulators import gem, izot, open_wemo
from tests.systems.gem.common import COFFEE, GOOD_NIGHT, act, poll, refused


class Site:
    """A connected gateway, whose address another one can take."""

    login = {}

    def controls(self):
        """Return the requests that could change something."""
        return [
            it
            for it in self.simulator.requests
            if it.method != "GET" and not it.path.endswith("/token")
        ]

    def entities(self):
        """Return the entry's entities."""
        rows = er.async_entries_for_config_entry(
            er.async_get(self.hass), self.entry.entry_id
        )
        return {it.entity_id: (it.id, it.original_name) for it in rows}

    async def reload(self):
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        await self.hass.async_block_till_done()


class Gem(Site):
    """A GEM controller."""

    system, switch = "gem", COFFEE
    login = {"username": "bridge", "password": gem.PASSWORD}
    create = gem.GemSimulator

    @property
    def held(self):
        return self.simulator.tables["zone"]

    @held.setter
    def held(self, zones):
        self.simulator.tables["zone"] = zones

    def swap(self):
        """Keep the ids and the macros, as an installer's second job might."""
        self.simulator.restart()
        self.held = [
            it | {"name": f"pool_{it['id']}", "label": f"Pool {it['id']}"}
            for it in self.held[:6]
        ]

    def edit(self):
        for zone in self.held:
            zone["label"] += " (new)"
        self.held[0]["name"] = "reading_lamp"
        self.held = [*self.held[:5], {"id": 90, "name": "attic"}]


class Izot(Site):
    """An IzoT Server."""

    system, switch = "izot", "switch.pond_pump"
    login = {"username": "bridge", "password": izot.PASSWORD}
    create = izot.IzotSimulator

    @property
    def held(self):
        return self.simulator.devices

    @held.setter
    def held(self, devices):
        self.simulator.devices = devices

    def swap(self):
        """Keep every number, and the server's own CPU and memory."""
        self.held = izot.IzotSimulator().devices
        for device in self.held:
            if device.uid:
                device.uid, device.name = f"FF{device.uid[2:]}", f"Pool {device.id}"
        self.simulator.report("Pool 4", "state", "on")

    def edit(self):
        for device in self.held[:3]:
            device.name += " (new)"
        del self.held[6:]
        self.simulator.add("Attic", "simple", {"state": "off"})
        self.simulator.renumber(reuse=True)


class IzotWithoutUids(Izot):
    """An IzoT Server whose devices have only names and small ids."""

    def create(self):
        server = izot.IzotSimulator()
        server.omit = {"uid"}
        return server

    def swap(self):
        """Give the other server one device of the same name and number."""
        super().swap()
        self.simulator.device("Pool 4").name = "Pond Pump"


class OpenWemo(Site):
    """An Open Wemo Bridge."""

    system, switch = "open_wemo", "switch.floor_lamp"
    create = open_wemo.OpenWemoSimulator

    @property
    def held(self):
        return list(self.simulator.plugs.values())

    @held.setter
    def held(self, plugs):
        self.simulator.plugs = {it.id: it for it in plugs}

    def swap(self):
        self.held = [open_wemo.Plug(f"POOL{n}", f"Pool {n}") for n in range(6)]

    def edit(self):
        for plug in self.held:
            plug.name += " (new)"
        self.held = [*self.held[:2], open_wemo.Plug("ATTIC", "Attic")]


@pytest.fixture(params=[Gem, Izot, IzotWithoutUids, OpenWemo])
async def site(request, hass, socket_enabled):
    site = request.param()
    async with site.create() as site.simulator:
        site.hass = hass
        site.entry = await connect(hass, site.system, site.simulator, **site.login)
        yield site
        await hass.config_entries.async_unload(site.entry.entry_id)


def only(kind):
    return pytest.mark.parametrize("site", [kind], indirect=True)


async def repair(hass, choice):
    """Open the repair and choose from its menu."""
    assert await async_setup_component(hass, "repairs", {})
    [issue] = issues(hass, "another_gateway")
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
    step = await flows.async_configure(step["flow_id"], {"next_step_id": choice})
    await hass.async_block_till_done()
    return step


@pytest.mark.parametrize("restart", [False, True])
async def test_everything_is_kept_until_the_gateway_is_back(hass, site, restart):
    entities, held = site.entities(), site.held
    site.swap()
    await (site.reload() if restart else poll(hass, site.entry))
    assert site.entities() == entities
    assert hass.states.get(site.switch).state == "unavailable"
    [issue] = issues(hass, "another_gateway")
    assert site.simulator.address in issue.translation_placeholders["detail"]

    site.held = held
    await (site.reload() if restart else poll(hass, site.entry))
    assert site.entities() == entities
    assert hass.states.get(site.switch).state == "off"
    assert not issues(hass)


async def test_command_before_the_next_poll_is_not_sent(hass, site):
    site.swap()
    with refused("another_gateway"):
        await call(hass, "switch.turn_on", site.switch)
    assert not site.controls()
    assert hass.states.get(site.switch).state == "unavailable"
    assert issues(hass, "another_gateway")


@only(Gem)
async def test_no_macro_or_action_is_sent(hass, site):
    site.swap()
    with refused("another_gateway"):
        await call(hass, "button.press", GOOD_NIGHT)
    for action, fields in (
        ("run_macro", {"macro": "good_night"}),
        ("send_command", {"command": "on", "zone": 14}),
        ("query", {"table": "zone", "response": True}),
    ):
        with refused("another_gateway"):
            await act(hass, site.entry, action, **fields)
    assert not site.controls()


@only(Gem)
async def test_command_that_met_the_swap_is_not_repeated(hass, site):
    api = site.entry.runtime_data.client.api
    control = api.control

    async def swap_first(*args, **options):
        site.swap()
        return await control(*args, **options)

    api.control = swap_first
    with refused("another_gateway"):
        await call(hass, "switch.turn_on", COFFEE)
    assert site.simulator.commands == []


@only(Gem)
@pytest.mark.parametrize("restart", [False, True])
async def test_controller_without_zones_is_told_by_its_macros(hass, site, restart):
    entities = site.entities()
    site.held = []
    await site.reload()
    assert not issues(hass)
    site.simulator.tables["macro"] = [{"id": 1, "name": "drain_pool"}]
    if restart:
        await site.reload()
    else:
        with refused("another_gateway"):
            await call(hass, "button.press", GOOD_NIGHT)
    assert issues(hass, "another_gateway")
    assert site.entities() == entities


@only(OpenWemo)
async def test_no_timer_is_sent(hass, site):
    lamp = site.simulator.plugs[open_wemo.LAMP]
    site.swap()
    site.simulator.add(lamp)
    client = site.entry.runtime_data.client
    serial = lamp.id.rpartition("-")[2]
    with pytest.raises(AnotherGatewayError):
        await client.update_timer(serial, 1, {"enabled": False})
    with pytest.raises(AnotherGatewayError):
        await client.delete_timer(serial, 1)
    assert not site.controls()


@pytest.mark.parametrize("restart", [False, True])
async def test_ordinary_edits_are_followed(hass, site, restart):
    site.edit()
    await (site.reload() if restart else poll(hass, site.entry))
    await call(hass, "switch.turn_on", site.switch)
    assert len(site.controls()) == 1
    assert not issues(hass)


async def test_empty_list_is_no_other_gateway_and_is_not_learned(hass, site):
    entities, held = site.entities(), site.held
    site.held = []
    await site.reload()
    assert not issues(hass)
    site.held = held
    site.swap()
    await poll(hass, site.entry)
    assert issues(hass, "another_gateway")
    site.held = []
    await poll(hass, site.entry)
    assert site.entities() == entities


async def test_gateway_that_lists_nothing_gets_no_command(hass, site):
    site.held = []
    if site.system == "gem":
        site.simulator.tables["macro"] = []
    with refused("offline" if type(site) is Izot else "unreachable"):
        await call(hass, "switch.turn_on", site.switch)
    assert not site.controls()


async def test_new_gateway_gets_entities_of_its_own(hass, site):
    site.swap()
    await poll(hass, site.entry)
    old = er.async_get(hass).async_get(site.switch).id
    assert (await repair(hass, "replace"))["type"] == "create_entry"
    assert site.entry.state is ConfigEntryState.LOADED
    assert any("pool" in it for it in site.entities())
    assert er.async_get(hass).async_get(old) is None
    await site.reload()
    assert not issues(hass)


@only(Gem)
async def test_rebuilt_gateway_keeps_its_entities(hass, site):
    site.swap()
    await site.reload()
    await repair(hass, "keep")
    await call(hass, "switch.turn_on", COFFEE)
    assert site.simulator.zone("pool_14")["state"] == "on"
    assert not issues(hass)


@only(Gem)
async def test_only_the_gateway_that_was_asked_about_is_accepted(hass, site):
    site.swap()
    await poll(hass, site.entry)
    site.held = [{"id": 14, "name": "sauna"}]
    await repair(hass, "keep")
    assert site.entry.state is ConfigEntryState.SETUP_RETRY
    assert issues(hass, "another_gateway")


@only(Gem)
async def test_repair_leads_to_the_address_form(hass, site):
    site.swap()
    await poll(hass, site.entry)
    step = await repair(hass, "address")
    flow = hass.config_entries.flow.async_get(step["next_flow"][1])
    assert flow["context"]["source"] == "reconfigure"
    assert flow["context"]["entry_id"] == site.entry.entry_id
    assert issues(hass, "another_gateway")


@only(Gem)
@pytest.mark.parametrize("choice", ["address", "keep", "replace"])
async def test_repair_does_nothing_once_the_gateway_is_back(hass, site, choice):
    assert await async_setup_component(hass, "repairs", {})
    entities, held = site.entities(), site.held
    site.swap()
    await poll(hass, site.entry)
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(
        DOMAIN, context={"issue_id": issues(hass)[0].issue_id}
    )
    site.held = held
    await poll(hass, site.entry)
    step = await flows.async_configure(step["flow_id"], {"next_step_id": choice})
    assert step["reason"] == "expired"
    assert site.entities() == entities
