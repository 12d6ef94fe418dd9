"""A real Home Assistant starts with what a release left on disk, and everything works.

`record_upgrade.py` made each recording. Never edit one: write a migration.
"""

import json
import re
from types import SimpleNamespace

import pytest

from tests.compatibility.replies import as_released
from tests.guards.contracts import APIS, PUMP
from tests.serve.common import OFF, ON
from tests.served_ids.common import shown, turn_on

from . import upgrade
from .harness import DOMAIN, LOOPBACK, Hass, free_port, wait_until
from .test_power_cut import Admin

pytestmark = pytest.mark.slow

PORT = re.compile(rf'({re.escape(LOOPBACK)}:|"port": ?)(\d+)')
ID_FIELDS = ("id", "serial_number", "client_id")
RENAMED = {
    "Garden Relays Pushbutton": "Garden Relays",
    "garden_relays_pushbutton": "garden_relays",
}
"""The earlier names of the entities that have been renamed, as docs/upgrading.md says."""
ADDED_CAPABILITIES = {"motor-clb", "auto-mode", "eco-mode"}
"""What the served iHost API has listed for covers and thermostats since 0.2.0."""
ALWAYS_LOGGED = "We found a custom integration"


class UpgradedHass(Hass):
    """A Home Assistant whose first start finds a recording's files."""

    def __init__(self, config_dir, port, stores):
        super().__init__(config_dir, upgrade.CONFIGURATION, port=port)
        self._stores = stores

    async def start(self):
        while self._stores:
            name, text = self._stores.popitem()
            (self.config_dir / ".storage" / name).write_text(text, encoding="utf-8")
        await super().start()


@pytest.fixture(scope="module")
async def systems():
    async with upgrade.simulators() as running:
        yield running


@pytest.fixture(
    scope="module", params=sorted(upgrade.RECORDINGS.iterdir()), ids=lambda p: p.name
)
async def release(request, systems, tmp_path_factory):
    """Start from a recording, in which only the ports are replaced."""
    file = request.param / "recording.json"
    ports = {
        str(port): getattr(systems, name).port if name in vars(systems) else free_port()
        for name, port in json.loads(file.read_bytes())["ports"].items()
    }

    def read(path):
        text = path.read_text(encoding="utf-8")
        return PORT.sub(lambda at: f"{at[1]}{ports.get(at[2], at[2])}", text)

    release = SimpleNamespace(**json.loads(read(file)))
    release.ports = {name: ports[str(port)] for name, port in release.ports.items()}
    systems.ihost.tokens.update(release.ihost_tokens)
    for row in release.published.values():
        await systems.ihost.add_device(dict(row))
        systems.ihost.registered.add(row["serial_number"])
    stores = {path.name: read(path) for path in (request.param / "storage").iterdir()}
    release.entries = stores["core.config_entries"]
    folder = tmp_path_factory.mktemp("upgrade")
    async with UpgradedHass(folder, release.ports["hass"], stores) as release.hass:
        await wait_until(
            lambda: upgrade.available(release.hass),
            lambda found: found >= set(release.available),
            what="every entity that was available",
        )
        yield release


@pytest.fixture
def hass(release):
    return release.hass


@pytest.fixture(params=APIS)
async def api(request, hass, release, systems):
    api = APIS[request.param](Admin(hass), systems.addon)
    api.recorded = release.served[api.name]
    api.attach(api.recorded["entry_id"])
    api.mounts["port"] = f"http://{LOOPBACK}:{release.ports[f'{api.name}_api']}"
    api.secret = api.recorded["secret"]
    api.ids = api.recorded["ids"]
    await api.resume()
    return api


async def test_every_entry_loads(hass):
    assert [entry["state"] for entry in await hass.entries()] == ["loaded"] * 9
    assert not await hass.ws("config_entries/flow/progress")


async def test_entities_and_devices_keep_their_ids(hass, release):
    now = await upgrade.registries(hass)
    assert now["devices"] == release.devices
    assert {key: now["entities"].get(key) for key in release.entities} == (
        release.entities
    )
    states = await hass.states()
    assert [key for key in states if states[key]["attributes"].get("restored")] == []
    added = now["entities"].keys() - release.entities.keys()
    assert [key for key in added if re.sub(r"_\d+$", "", key) in release.entities] == []


async def test_timers_are_kept(hass, release):
    assert as_released(await upgrade.timers(hass), release.timers) == release.timers


def rows_by_id(seen):
    """Return what a caller reads as one dict, so that a difference names its row."""
    rows = {}
    for table, content in seen.items() if isinstance(seen, dict) else [("", seen)]:
        if isinstance(content, dict):  # The GEM API's ids by name
            rows |= {(table, key): {"name": name} for name, key in content.items()}
        elif table in {"me", "speaker"}:
            rows[table] = content
        else:
            for row in content:
                key = next(row[name] for name in ID_FIELDS if name in row)
                rows[table, key] = row
    return rows


def without_intended_changes(row):
    if not isinstance(row, dict):
        return row
    row = dict(row)
    if row.get("name") in RENAMED:
        row["name"] = RENAMED[row["name"]]
    if "capabilities" in row:
        row["capabilities"] = [
            entry
            for entry in row["capabilities"]
            if entry.get("name", entry["capability"]) not in ADDED_CAPABILITIES
        ]
    return row


async def test_caller_sees_the_same_devices_and_no_more(api):
    before = rows_by_id(api.recorded["seen"])
    for _ in api.each_mount():
        now = rows_by_id(await api.read())
        assert now.keys() == before.keys()
        for key, row in before.items():
            assert without_intended_changes(now[key]) == without_intended_changes(row)


async def test_history_is_kept(api):
    old = api.recorded["history"]["requests"]
    rows = (await api.admin.act("request_history", api.entry_id, limit=999))["requests"]
    rows = [row for row in rows if row["time"] <= old[0]["time"]][: len(old)]
    assert as_released(rows, old) == old


async def test_old_id_switches_its_load(hass, api):
    await hass.call("input_boolean.turn_off", entity_id=PUMP)
    assert await turn_on(api, api.ids["Pump"])
    await hass.wait_for_state(PUMP, "on")


@pytest.mark.parametrize("api", ["ihost"], indirect=True)
async def test_revoked_token_stays_revoked(api):
    assert api.denied(
        await api.send("GET", api.listing, secret=api.recorded["revoked"])
    )


async def test_published_entities_keep_their_serial_numbers(hass, release, systems):
    ihost = systems.ihost

    async def pump():
        return ihost.third_party()["Pump"]["state"]

    await hass.call("input_boolean.turn_on", entity_id=PUMP)
    await wait_until(pump, ON.__eq__)
    assert upgrade.published(ihost).keys() == release.published.keys()
    await ihost.send_directive(ihost.third_party()["Pump"]["serial_number"], OFF)
    await hass.wait_for_state(PUMP, "off")


@pytest.mark.parametrize(
    "entity_id",
    [
        "switch.coffee_maker",
        "switch.kitchen_coffee_machine",
        "switch.pond_pump",
        "switch.porch",
        upgrade.WEMO,
    ],
)
async def test_each_connection_switches_its_load(hass, entity_id):
    wanted = "off" if (await hass.state(entity_id))["state"] == "on" else "on"
    await hass.call(f"switch.turn_{wanted}", entity_id=entity_id)
    await hass.wait_for_state(entity_id, wanted)


@pytest.mark.parametrize("api", ["ihost"], indirect=True)
async def test_power_cut_after_the_upgrade_keeps_tokens_and_exposes_no_more(
    hass, release, api
):
    before = await shown(api)
    issues = await hass.issues()
    assert {issue["translation_key"] for issue in issues} == {"new_entity_types"}
    issue_id = f"new_entity_types_{api.entry_id}"
    await (await hass.repair_flow(issue_id)).submit()
    await wait_until(lambda: shown(api), lambda found: "Evening" in found.values())

    # The kill comes before Home Assistant has saved any change to its entries.
    await hass.kill()
    (hass.config_dir / ".storage" / "core.config_entries").write_text(release.entries)
    await hass.start()

    await wait_until(lambda: shown(api), before.__eq__)
    assert issue_id in {issue["issue_id"] for issue in await hass.issues()}


async def test_log_is_clean(hass):
    await hass.stop()
    assert not hass.log.take_problems()
    assert [
        record
        for record in hass.log.records
        if DOMAIN in record and " WARNING " in record and ALWAYS_LOGGED not in record
    ] == []
