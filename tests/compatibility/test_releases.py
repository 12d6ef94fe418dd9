"""What each release has stored opens whole. Never edit its files: write a migration."""

from datetime import datetime
import json

import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    RegistryEntryWithDefaults,
    mock_registry,
)

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.serve.contracts import CONTRACTS
from custom_components.gateway_bridge.storage import EntryStorage
from custom_components.gateway_bridge.systems import SYSTEMS
from tests.common import free_port, issues
from tests.guards.contracts import APIS, PASSWORD
from tests.serve.common import complaints

from .common import CONNECTIONS, RELEASES, identities, kept_by_us
from .record import FOLDER


def recorded(pattern):
    files = sorted(RELEASES.glob(f"*/{pattern}.json"))
    return pytest.mark.parametrize(
        "release", files, ids=lambda it: f"{it.parent.name}-{it.stem}", indirect=True
    )


@pytest.fixture
def release(request, hass, hass_storage):
    """Put a release's files in place, before anything is set up."""
    content = json.loads(request.param.read_text(encoding="utf-8"))
    hass_storage.update(json.loads(json.dumps(content["stores"])))
    if "instance" in content:
        hass_storage["core.uuid"] = content["instance"]
    rows = {
        entity_id: RegistryEntryWithDefaults(
            entity_id=entity_id, id=row_id, platform=platform, unique_id=unique_id
        )
        for entity_id, (row_id, platform, unique_id) in content.get(
            "registry", {}
        ).items()
    }
    mock_registry(hass, rows)
    return content


@pytest.fixture
def open_entry(hass, release, monkeypatch, caplog):
    """Return a function that sets the entry up, and checks that all of it was read."""
    section, opened = EntryStorage.section, {}

    def note(storage, name, row):
        table = section(storage, name, row)
        opened[name] = set(table.data)
        return table

    monkeypatch.setattr(EntryStorage, "section", note)

    async def start():
        created = datetime.fromisoformat(release["entry"].pop("created_at"))
        entry = MockConfigEntry(domain=DOMAIN, **release["entry"])
        object.__setattr__(entry, "created_at", created)
        entry.add_to_hass(hass)
        assert await hass.config_entries.async_setup(entry.entry_id)
        await hass.async_block_till_done()
        assert not issues(hass)
        assert not complaints(caplog)
        assert not hass.config_entries.flow.async_progress()
        store = release["stores"].get(f"{DOMAIN}.{entry.entry_id}", {"data": {}})
        for name, rows in store["data"].items():
            assert opened[name] == rows.keys(), name
        return entry

    return start


def test_this_version_is_recorded():
    assert {it.stem for it in FOLDER.glob("*.json")} == {
        *(f"served_{it}" for it in CONTRACTS),
        *(f"connected_{it}" for it in SYSTEMS if it != "serve"),
    }


@recorded("served_*")
async def test_served(hass, release, admin, serve_api, open_entry):
    release["entry"]["options"]["port"] = free_port()
    entry = await open_entry()
    api = APIS[entry.data["contract"]](admin)
    api.attach(entry.entry_id)
    api.secret = release["secret"]

    assert await admin.act("request_history", entry.entry_id) == release["history"]
    await api.resume()
    assert await api.read() == release["seen"]
    assert set(release["identities"]) <= set(identities(hass, entry.entry_id))
    denial = await api.send("GET", api.listing, secret=None)
    assert denial.headers["X-Gateway-Bridge"] == release["installation"]
    if api.name == "gem":
        login = {"username": "guarded", "password": PASSWORD, "two_factor_token": "A"}
        assert not api.succeeded(await api.send("POST", "/api/token", login))
        denials = await admin.act("request_history", entry.entry_id, denied_only=True)
        assert denials["requests"][0]["reason"] == "2fa_mismatch"


@recorded("connected_*")
async def test_connected(hass, release, admin, open_entry):
    data = release["entry"]["data"]
    system = CONNECTIONS[data["system"]]()
    async with system.simulator as simulator:
        if data["system"] == "wemo":
            data["port"] = simulator.port
        else:
            data["url"] = f"http://{simulator.address}"
        if data["system"] == "ihost":
            simulator.tokens.add(data["token"])
        system.entry = await open_entry()
        await system.until_settled()

        assert set(release["identities"]) <= set(
            identities(hass, system.entry.entry_id)
        )
        assert await kept_by_us(hass, system) == release["seen"]
        assert await hass.config_entries.async_unload(system.entry.entry_id)
