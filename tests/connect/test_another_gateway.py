"""An entry recognises its gateway, and leaves any other alone."""

import pytest

from custom_components.gateway_bridge.connect.identity import async_replace_entities
from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.model import AnotherGatewayError
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from tests.common import call, connect, issues
from tests.simulators import gem, izot, open_wemo
from tests.systems.gem.common import COFFEE, GOOD_NIGHT, act, poll, refused


class ConnectedGateway:
    """A connected gateway, whose address another one can take."""

    login = {}

    def write_requests(self):
        """Return the requests that could change something."""
        return [
            request
            for request in self.simulator.requests
            if request.method != "GET" and not request.path.endswith("/token")
        ]

    def first_device(self):
        return self.listed[0]

    def entities(self):
        """Return the entry's entities."""
        rows = er.async_entries_for_config_entry(
            er.async_get(self.hass), self.entry.entry_id
        )
        return {row.entity_id: (row.id, row.original_name) for row in rows}

    async def full_poll(self):
        await poll(self.hass, self.entry)

    async def reload(self):
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        await self.hass.async_block_till_done()


class Gem(ConnectedGateway):
    """A GEM controller."""

    system = "gem"
    switch = COFFEE
    login = {"username": "bridge", "password": gem.PASSWORD}
    create = gem.GemSimulator

    @property
    def listed(self):
        return self.simulator.tables["zone"]

    @listed.setter
    def listed(self, zones):
        self.simulator.tables["zone"] = zones

    def swap(self):
        """Become another controller with the same ids and macros, as one installer might set up."""
        self.simulator.restart()
        self.listed = [
            zone | {"name": f"pool_{zone['id']}", "label": f"Pool {zone['id']}"}
            for zone in self.listed[:6]
        ]

    def edit(self):
        for zone in self.listed:
            zone["label"] += " (new)"
        self.listed[0]["name"] = "reading_lamp"
        self.listed = [*self.listed[:5], {"id": 90, "name": "attic"}]


class Izot(ConnectedGateway):
    """An IzoT Server."""

    system = "izot"
    switch = "switch.pond_pump"
    login = {"username": "bridge", "password": izot.PASSWORD}
    create = izot.IzotSimulator

    @property
    def listed(self):
        return self.simulator.devices

    @listed.setter
    def listed(self, devices):
        self.simulator.devices = devices

    def first_device(self):
        return self.simulator.device("Desk Lamp")

    async def full_poll(self):
        """Change a value first, because only that makes a poll read the devices."""
        self.simulator.report(self.listed[0], "brightness", "12")
        await super().full_poll()

    def swap(self):
        """Become another server with the same numeric ids and built-in devices."""
        self.listed = izot.IzotSimulator().devices
        for device in self.listed:
            if device.uid:
                device.uid, device.name = f"FF{device.uid[2:]}", f"Pool {device.id}"
        self.simulator.report("Pool 4", "state", "on")

    def edit(self):
        for device in self.listed[:3]:
            device.name += " (new)"
        del self.listed[6:]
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


class OpenWemo(ConnectedGateway):
    """An Open Wemo Bridge."""

    system = "open_wemo"
    switch = "switch.floor_lamp"
    create = open_wemo.OpenWemoSimulator

    @property
    def listed(self):
        return list(self.simulator.plugs.values())

    @listed.setter
    def listed(self, plugs):
        self.simulator.plugs = {plug.id: plug for plug in plugs}

    def swap(self):
        self.listed = [open_wemo.Plug(f"POOL{n}", f"Pool {n}") for n in range(6)]

    def edit(self):
        for plug in self.listed:
            plug.name += " (new)"
        self.listed = [*self.listed[:2], open_wemo.Plug("ATTIC", "Attic")]


@pytest.fixture(params=[Gem, Izot, IzotWithoutUids, OpenWemo])
async def gateway(request, hass, socket_enabled):
    gateway = request.param()
    async with gateway.create() as gateway.simulator:
        gateway.hass = hass
        gateway.entry = await connect(
            hass, gateway.system, gateway.simulator, **gateway.login
        )
        yield gateway
        await hass.config_entries.async_unload(gateway.entry.entry_id)


def only(kind):
    return pytest.mark.parametrize("gateway", [kind], indirect=True)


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
async def test_everything_is_kept_until_the_gateway_is_back(hass, gateway, restart):
    entities = gateway.entities()
    listed = gateway.listed
    gateway.swap()
    await (gateway.reload() if restart else poll(hass, gateway.entry))
    assert gateway.entities() == entities
    assert hass.states.get(gateway.switch).state == "unavailable"
    [issue] = issues(hass, "another_gateway")
    assert gateway.simulator.address in issue.translation_placeholders["detail"]

    gateway.listed = listed
    await (gateway.reload() if restart else poll(hass, gateway.entry))
    assert gateway.entities() == entities
    assert hass.states.get(gateway.switch).state == "off"
    assert not issues(hass)


async def test_small_gateway_with_one_device_in_common_is_another(hass, gateway):
    entities = gateway.entities()
    common = gateway.first_device()
    gateway.swap()
    gateway.listed = [common, gateway.listed[1]]
    await gateway.reload()
    assert issues(hass, "another_gateway")
    assert gateway.entities() == entities


async def test_kept_gateway_is_accepted_only_once(hass, gateway):
    first = gateway.listed
    gateway.swap()
    second = gateway.listed
    await gateway.reload()
    await repair(hass, "keep")
    assert not issues(hass)
    gateway.listed = first
    await gateway.full_poll()
    await repair(hass, "replace")
    gateway.listed = second
    await gateway.full_poll()
    assert issues(hass, "another_gateway")


async def test_keep_is_forgotten_if_the_old_gateway_is_back_first(hass, gateway):
    first = gateway.listed
    gateway.swap()
    second = gateway.listed
    await poll(hass, gateway.entry)
    gateway.listed = first
    await repair(hass, "keep")
    gateway.listed = second
    await poll(hass, gateway.entry)
    assert issues(hass, "another_gateway")
    await gateway.reload()
    assert gateway.entry.state is ConfigEntryState.SETUP_RETRY


async def test_command_before_the_next_poll_is_not_sent(hass, gateway):
    gateway.swap()
    with refused("another_gateway"):
        await call(hass, "switch.turn_on", gateway.switch)
    assert not gateway.write_requests()
    assert hass.states.get(gateway.switch).state == "unavailable"
    assert issues(hass, "another_gateway")


@only(Gem)
async def test_no_macro_or_action_is_sent(hass, gateway):
    gateway.swap()
    with refused("another_gateway"):
        await call(hass, "button.press", GOOD_NIGHT)
    for action, fields in (
        ("run_macro", {"macro": "good_night"}),
        ("send_command", {"command": "on", "zone": 14}),
        ("query", {"table": "zone", "response": True}),
    ):
        with refused("another_gateway"):
            await act(hass, gateway.entry, action, **fields)
    assert not gateway.write_requests()


@only(Gem)
async def test_command_is_not_retried_on_a_gateway_swapped_meanwhile(hass, gateway):
    api = gateway.entry.runtime_data.client.api
    control = api.control

    async def swap_first(*args, **options):
        gateway.swap()
        return await control(*args, **options)

    api.control = swap_first
    with refused("another_gateway"):
        await call(hass, "switch.turn_on", COFFEE)
    assert gateway.simulator.commands == []


@only(Gem)
@pytest.mark.parametrize("restart", [False, True])
async def test_controller_without_zones_is_recognised_by_its_macros(
    hass, gateway, restart
):
    entities = gateway.entities()
    gateway.listed = []
    await gateway.reload()
    assert not issues(hass)
    gateway.simulator.tables["macro"] = [{"id": 1, "name": "drain_pool"}]
    if restart:
        await gateway.reload()
    else:
        with refused("another_gateway"):
            await call(hass, "button.press", GOOD_NIGHT)
    assert issues(hass, "another_gateway")
    assert gateway.entities() == entities


@only(OpenWemo)
async def test_no_timer_is_sent(hass, gateway):
    lamp = gateway.simulator.plugs[open_wemo.LAMP]
    gateway.swap()
    gateway.simulator.add(lamp)
    client = gateway.entry.runtime_data.client
    serial = lamp.id.rpartition("-")[2]
    with pytest.raises(AnotherGatewayError):
        await client.update_timer(serial, 1, {"enabled": False})
    with pytest.raises(AnotherGatewayError):
        await client.delete_timer(serial, 1)
    assert not gateway.write_requests()


@pytest.mark.parametrize("restart", [False, True])
async def test_ordinary_edits_are_followed(hass, gateway, restart):
    gateway.edit()
    await (gateway.reload() if restart else poll(hass, gateway.entry))
    await call(hass, "switch.turn_on", gateway.switch)
    assert len(gateway.write_requests()) == 1
    assert not issues(hass)


@only(Gem)
async def test_zones_may_be_relabelled_while_the_entry_is_not_running(hass, gateway):
    for zone in gateway.listed:
        zone["name"] = f"z{zone['id']}"
    await poll(hass, gateway.entry)
    await hass.config_entries.async_unload(gateway.entry.entry_id)
    for zone in gateway.listed:
        zone["label"] = f"GF {zone['label']}"
    await gateway.reload()
    assert gateway.entry.state is ConfigEntryState.LOADED
    assert not issues(hass)


async def test_old_gateway_is_another_after_keep_and_a_restart(hass, gateway):
    first = gateway.listed
    gateway.swap()
    await gateway.reload()
    await repair(hass, "keep")
    gateway.listed = first
    await gateway.reload()
    assert issues(hass, "another_gateway")


async def test_entry_without_stored_devices_is_guarded_by_the_registry(hass, gateway):
    data = dict(gateway.entry.data)
    del data["known_holdings"]
    hass.config_entries.async_update_entry(gateway.entry, data=data)
    listed = gateway.listed
    gateway.swap()
    await gateway.reload()
    assert issues(hass, "another_gateway")
    gateway.listed = listed
    await gateway.reload()
    assert gateway.entry.state is ConfigEntryState.LOADED


async def test_poll_that_ends_after_replace_does_not_restore_the_old_devices(
    hass, gateway
):
    async_replace_entities(hass, gateway.entry)
    await poll(hass, gateway.entry)
    gateway.swap()
    await gateway.reload()
    assert not issues(hass)


@only(Gem)
async def test_controller_without_zones_gets_macros_but_no_zone_command(hass, gateway):
    gateway.listed = []
    with refused("unreachable"):
        await call(hass, "switch.turn_on", COFFEE)
    with refused("unreachable"):
        await act(hass, gateway.entry, "send_command", command="on", zone=14)
    assert not gateway.write_requests()
    await call(hass, "button.press", GOOD_NIGHT)
    assert gateway.simulator.macros_run == ["good_night"]


async def test_empty_list_raises_no_repair_and_keeps_the_known_devices(hass, gateway):
    entities = gateway.entities()
    listed = gateway.listed
    gateway.listed = []
    await gateway.reload()
    assert not issues(hass)
    gateway.listed = listed
    gateway.swap()
    await poll(hass, gateway.entry)
    assert issues(hass, "another_gateway")
    gateway.listed = []
    await poll(hass, gateway.entry)
    assert gateway.entities() == entities


async def test_gateway_that_lists_nothing_gets_no_command(hass, gateway):
    gateway.listed = []
    if gateway.system == "gem":
        gateway.simulator.tables["macro"] = []
    with refused("offline" if type(gateway) is Izot else "unreachable"):
        await call(hass, "switch.turn_on", gateway.switch)
    assert not gateway.write_requests()


async def test_new_gateway_gets_entities_of_its_own(hass, gateway):
    gateway.swap()
    await poll(hass, gateway.entry)
    old = er.async_get(hass).async_get(gateway.switch).id
    assert (await repair(hass, "replace"))["type"] == "create_entry"
    assert gateway.entry.state is ConfigEntryState.LOADED
    assert any("pool" in entity_id for entity_id in gateway.entities())
    assert er.async_get(hass).async_get(old) is None
    await gateway.reload()
    assert not issues(hass)


@only(Gem)
async def test_rebuilt_gateway_keeps_its_entities(hass, gateway):
    gateway.swap()
    await gateway.reload()
    await repair(hass, "keep")
    await call(hass, "switch.turn_on", COFFEE)
    assert gateway.simulator.zone("pool_14")["state"] == "on"
    assert not issues(hass)


@only(Gem)
async def test_only_the_gateway_that_was_asked_about_is_accepted(hass, gateway):
    gateway.swap()
    await poll(hass, gateway.entry)
    gateway.listed = [{"id": 14, "name": "sauna"}]
    await repair(hass, "keep")
    assert gateway.entry.state is ConfigEntryState.SETUP_RETRY
    assert issues(hass, "another_gateway")


@only(Gem)
async def test_repair_leads_to_the_address_form(hass, gateway):
    gateway.swap()
    await poll(hass, gateway.entry)
    step = await repair(hass, "address")
    flow = hass.config_entries.flow.async_get(step["next_flow"][1])
    assert flow["context"]["source"] == "reconfigure"
    assert flow["context"]["entry_id"] == gateway.entry.entry_id
    assert issues(hass, "another_gateway")


@only(Gem)
@pytest.mark.parametrize("choice", ["address", "keep", "replace"])
async def test_repair_does_nothing_once_the_gateway_is_back(hass, gateway, choice):
    assert await async_setup_component(hass, "repairs", {})
    entities = gateway.entities()
    listed = gateway.listed
    gateway.swap()
    await poll(hass, gateway.entry)
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(
        DOMAIN, context={"issue_id": issues(hass)[0].issue_id}
    )
    gateway.listed = listed
    await poll(hass, gateway.entry)
    step = await flows.async_configure(step["flow_id"], {"next_step_id": choice})
    assert step["reason"] == "expired"
    assert gateway.entities() == entities
