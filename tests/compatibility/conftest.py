"""Fixtures for recording a release and for opening the recording."""

import json
import ssl
from unittest.mock import AsyncMock

import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    RegistryEntryWithDefaults,
    mock_registry,
)

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.helpers.storage import EntryStorage
from custom_components.gateway_bridge.protocols.ihost import energy
from custom_components.gateway_bridge.protocols.open_wemo.server import plugs, usage
from custom_components.gateway_bridge.protocols.timers import scheduler
from custom_components.gateway_bridge.protocols.wemo import connection
from custom_components.gateway_bridge.protocols.wemo_common import auto_off, insight
from custom_components.gateway_bridge.systems.ihost import serving as ihost
from custom_components.gateway_bridge.systems.open_wemo import serving as open_wemo
from homeassistant.helpers import (
    area_registry as ar,
    entity_registry as er,
    label_registry as lr,
)
from homeassistant.setup import async_setup_component
from tests.certificates import write_certificate
from tests.clock import stop_clock
from tests.common import free_port, issues
from tests.guards.contracts import APIS
from tests.guards.fixtures import addon, admin, name, serve_api
from tests.serve.common import complaints
from tests.serve.entities import Switch, add
from tests.simulators.wemo import WemoSimulator
from tests.systems.wemo.conftest import loopback_only

from .common import CONNECTIONS, NOON, add_entry, add_labelled

__all__ = ["addon", "admin", "loopback_only", "name", "serve_api"]


@pytest.fixture(autouse=True)
def _owner_of_the_entities(hass):
    MockConfigEntry(domain="fake", entry_id="fake").add_to_hass(hass)


@pytest.fixture(autouse=True)
def announce(monkeypatch):
    """Mock the mDNS announcement."""
    monkeypatch.setattr(ihost, "async_announce", announce := AsyncMock())
    return announce


@pytest.fixture
def clock(monkeypatch):
    """Stop the clock of meters and timers, until a test moves its `moment`."""
    clock = stop_clock(monkeypatch, NOON, auto_off, energy, insight, plugs, scheduler)
    monkeypatch.setattr(usage, "monotonic", lambda: clock.moment.timestamp())  # noqa: PLW0108
    return clock


@pytest.fixture
async def home(hass, serve_api):
    """Add switches to select by area and by label, one to exclude, and two scripts."""
    await add(hass, Switch("Heater"))
    lr.async_get(hass).async_create("Panel")
    hall = ar.async_get(hass).async_create("Hall")
    er.async_get(hass).async_update_entity("switch.heater", area_id=hall.id)
    for switch in ("Fountain", "Safe"):
        await add_labelled(hass, Switch(switch))
    scripts = {
        script: {"sequence": [{"event": script}]} for script in ("speaker", "pairing")
    }
    assert await async_setup_component(hass, "script", {"script": scripts})


@pytest.fixture
async def plug(admin, monkeypatch):
    """Run a plug that a caller of the Open Wemo API can add."""
    monkeypatch.setattr(open_wemo, "identify", connection.identify)
    async with WemoSimulator() as simulator:
        yield simulator


@pytest.fixture
def use_certificate(hass, admin, tmp_path):
    """Return a function that gives Home Assistant a certificate, and a client's context."""

    def use():
        pem = write_certificate(tmp_path)
        hass.http.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        hass.http.context.load_cert_chain(pem)
        return ssl.create_default_context(cafile=pem)

    return use


@pytest.fixture
def release(request, hass, hass_storage, addon):
    """Put a release's files in place, before anything is set up."""
    text = request.param.read_text(encoding="utf-8")
    # The add-on listens on another port now.
    content = json.loads(text.replace(json.loads(text)["addon"], addon.address))
    hass_storage.update(json.loads(json.dumps(content["stores"])))
    rows = {
        entity_id: RegistryEntryWithDefaults(
            entity_id=entity_id, id=row_id, platform=platform, unique_id=unique_id
        )
        for entity_id, (row_id, platform, unique_id) in content["registry"].items()
    }
    mock_registry(hass, rows)
    return content


@pytest.fixture
def open_entry(hass, release, home, monkeypatch, caplog):
    """Return a function that sets an entry up, and checks that all of it was read."""
    section = EntryStorage.section
    opened = {}

    def record_section(storage, name, row):
        table = section(storage, name, row)
        opened.setdefault(name, set(table.data))
        return table

    monkeypatch.setattr(EntryStorage, "section", record_section)

    async def start(row):
        entry = add_entry(hass, row)
        assert await hass.config_entries.async_setup(entry.entry_id)
        await hass.async_block_till_done()
        assert not issues(hass)
        assert not complaints(caplog)
        assert not hass.config_entries.flow.async_progress()
        store = release["stores"].get(f"{DOMAIN}.{entry.entry_id}", {"data": {}})
        for table, rows in store["data"].items():
            assert opened[table] == rows.keys(), table
        return entry

    return start


@pytest.fixture
def open_served(release, admin, open_entry, use_certificate):
    """Return a function that opens a served API, and returns its caller."""

    async def start(which="entry"):
        row = release[which]
        port = row["options"]["port"] = free_port()
        api = APIS[row["data"]["contract"]](admin)
        api.tls = use_certificate() if row["options"].get("ssl") else None
        api.attach((await open_entry(row)).entry_id)
        api.secret = release["secret"]
        api.ids = release["ids"]
        api.port = port
        api.mounts["port"] = f"http://127.0.0.1:{port}"
        return api

    return start


@pytest.fixture
async def system(hass, release, open_entry):
    """Run the gateway of a recorded connection. Call `open` to set up the entry."""
    system = CONNECTIONS[release["kind"]]()
    data = release["entry"]["data"]

    async def open_connection():
        system.entry = await open_entry(release["entry"])
        await system.until_pushing()

    async with system.simulator as simulator:
        if release["kind"] == "wemo":
            data["port"] = simulator.port
        else:
            data["url"] = f"http://{simulator.address}"
        if release["kind"] == "ihost":
            simulator.tokens.add(data["token"])
        if release["kind"] == "gem_two_factor":
            simulator.sessions = release["gateway"]
        system.open = open_connection
        yield system
        for entry in hass.config_entries.async_entries(DOMAIN):
            assert await hass.config_entries.async_unload(entry.entry_id)
