"""Every served API keeps what it acknowledged just before Home Assistant is killed."""

import pytest

from tests.callers.common import act
from tests.guards import owner_changes
from tests.guards.contracts import APIS, CHANGE, CREATE, DELETE, PASSWORD, PUMP, TIMER
from tests.served_ids.common import old_id, turn_on
from tests.simulators.addon import AddOn
from tests.simulators.open_wemo import OpenWemoSimulator

from .harness import DOMAIN, wait_until
from .harness.api import ENTRIES

pytestmark = pytest.mark.slow

GEM_SWITCH = "switch.gem_api_enabled"
PORCH = "switch.porch"
AUTO_OFF = "number.porch_auto_off"


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  pump:
    name: Pump
  spare:
    name: Spare
  private:
    name: Private
  heir:
    name: Heir
  extra:
    name: Extra
input_button:
  chime:
    name: Chime
"""


class Admin:
    """Performs the administrator's steps, such as adding an account to a served API."""

    def __init__(self, hass):
        self.hass = hass
        self.session = hass.session
        self.url = hass.url

    async def serve(self, contract, **options):
        return await self.hass.serve(contract, **options)

    async def add_subentry(self, entry_id, kind, **fields):
        flow = await self.hass.subentry_flow(entry_id, kind)
        (await flow.submit(**fields)).expect("create_entry")

    async def confirm_link(self):
        [issue] = await self.hass.issues()
        await (await self.hass.repair_flow(issue["issue_id"])).submit()

    async def act(self, action, entry_id, **data):
        return await self.hass.call(
            f"gateway_bridge.{action}",
            return_response=True,
            config_entry_id=entry_id,
            **data,
        )

    async def state_of(self, entity_id):
        return (await self.hass.state(entity_id))["state"]


@pytest.fixture
def hass(fresh_hass):
    return fresh_hass


@pytest.fixture
async def apis(hass):
    """Serve each API, with a metering plug among the entities."""
    async with AddOn() as addon, OpenWemoSimulator() as bridge:
        flow = await (await hass.config_flow()).choose("open_wemo")
        await flow.submit(host=bridge.address)
        await hass.wait_for_state("sensor.washer_power")
        yield {
            name: await kind(Admin(hass), addon).serve(
                "switch.washer", "sensor.washer_power"
            )
            for name, kind in APIS.items()
        }
        await hass.stop()


@pytest.fixture
async def cut_power(hass, apis):
    """Return a function that kills and restarts, discarding core's later saves."""
    stores = hass.config_dir / ".storage"
    entries = stores / "core.config_entries"

    async def saved():
        return entries.read_text()

    # The Open Wemo key is added last, so the set-up is saved once the key is.
    set_up = await wait_until(saved, lambda text: '"subentry_type":"key"' in text)

    async def cut():
        await hass.kill()
        entries.write_text(set_up)
        for name in ("core.entity_registry", "core.device_registry"):
            (stores / name).unlink(missing_ok=True)
        await hass.start()

    return cut


async def test_what_was_acknowledged_is_kept(hass, apis, cut_power):
    ihost = apis["ihost"]
    gem = apis["gem"]
    izot = apis["izot"]

    async def read():
        return {name: await api.read() for name, api in apis.items()}

    async def write_and_cut(stage):
        before = await read()
        for api in apis.values():
            for request in (
                request for request in api.requests() if request.stage == stage
            ):
                await api.ok(*request[:3])
        after = await read()
        assert [name for name in apis if after[name] == before[name]] == ["gem"]
        if stage == CHANGE:
            await hass.call("switch.turn_off", entity_id=GEM_SWITCH)

        await cut_power()

        if stage == CHANGE:
            assert gem.denied(await gem.send("GET", "/api/version"))
            await hass.call("switch.turn_on", entity_id=GEM_SWITCH)
        await gem.resume()
        assert await read() == after

    async def opens(api, secret):
        return api.succeeded(await api.send("GET", api.listing, secret=secret))

    token = await ihost.admit("script")
    await write_and_cut(CREATE)
    assert await opens(ihost, token)
    assert await opens(izot, "cy:cy")

    await write_and_cut(CHANGE)
    assert await opens(izot, "ann:new")
    assert not await opens(izot, "ann:ann")

    await ihost.revoke("script")
    await write_and_cut(DELETE)
    assert not await opens(ihost, token)
    assert not await opens(izot, "bob:bob")

    # The id of a deleted user is not given again.
    user = await izot.ok(
        "POST", "/api/users/", {"username": "di", "password": PASSWORD}
    )
    assert user["id"] == 5


async def test_owners_changes_are_kept(hass, apis, cut_power):
    wemo = apis["open_wemo"]

    async def timers(action="list_timers", **fields):
        fields = {"entity_id": [PUMP, PORCH], "return_response": True} | fields
        return await hass.call(f"{DOMAIN}.{action}", **fields)

    async def read():
        return {name: await owner_changes.settings(api) for name, api in apis.items()}

    async def commands():
        return [
            await act(api, "request_history", entity_id=PUMP) for api in apis.values()
        ]

    for api in apis.values():
        assert await turn_on(api, api.ids["Pump"])
        await hass.rest("POST", f"{ENTRIES}/entry/{api.entry_id}/reload")
        await api.resume()
    saved_history = await commands()
    assert all(history["requests"] for history in saved_history)

    guests = {name: await owner_changes.prepare(api) for name, api in apis.items()}
    owner, _ = guests["open_wemo"]
    await owner.ok("POST", f"{wemo.listing}/{wemo.ids['Pump']}/timers", TIMER)
    await timers("create_timer", **owner_changes.NEW_TIMER)
    for name, api in apis.items():
        for action, fields in owner_changes.changes(api, *guests[name]).values():
            await act(api, action, **fields)
    await hass.call("number.set_value", entity_id=AUTO_OFF, value=45)
    settings, schedule = await read(), await timers()
    assert owner.id in {timer.get("owner") for timer in schedule[PUMP]["timers"]}

    await cut_power()

    await apis["gem"].resume()
    assert await read() == settings
    assert await timers() == schedule
    assert await commands() == saved_history
    assert float((await hass.state(AUTO_OFF))["state"]) == 45
    for name, api in apis.items():
        limited, former = guests[name]
        if name == "gem":
            limited.secret = await api.log_in("limited")
        assert await limited.names() == {"Well"}
        assert not await turn_on(api, old_id(api), secret=limited.secret)
        assert await former.is_refused()
        for number, load in ((40, "pump"), (50, "heir"), (60, "spare"), (61, "extra")):
            await hass.call("input_boolean.turn_off", entity_id="all")
            assert await turn_on(api, old_id(api, number))
            assert [
                entity_id
                for entity_id, state in (await hass.states()).items()
                if entity_id.startswith("input_boolean.") and state["state"] == "on"
            ] == [f"input_boolean.{load}"]
