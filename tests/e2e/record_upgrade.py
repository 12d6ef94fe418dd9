"""Runs a release's code in a real Home Assistant, and records what it leaves on disk.

Usage: RELEASE=<tag or commit> scripts/test tests/e2e/record_upgrade.py

This needs the Git history. An existing recording is not replaced.
"""

import json
import os
import shutil
import subprocess

from tests.guards.contracts import APIS, PUMP
from tests.simulators import gem, izot

from . import upgrade
from .harness import DOMAIN, ROOT, Hass, wait_until
from .test_power_cut import Admin

CORE_STORES = (
    *("area_registry", "config_entries", "device_registry", "entity_registry"),
    *("label_registry", "uuid"),
)
LOGINS = {
    "ihost": {},
    "gem": {"username": "bridge", "password": gem.PASSWORD},
    "izot": {"username": "bridge", "password": izot.PASSWORD},
    "open_wemo": {"key": upgrade.BRIDGE_KEY},
    "wemo": {},
}
SELECTION = {"labels": ["panel"], "areas": ["hall"]}


def check_out(release, folder):
    """Return the release's commit, and a folder that holds its integration."""
    git = ("git", "-C", ROOT)
    commit = subprocess.check_output((*git, "rev-list", "-1", release), text=True)
    archive = folder / "release.tar"
    tree = f"{release}:custom_components/{DOMAIN}"
    subprocess.check_call((*git, "archive", "--output", archive, tree))
    shutil.unpack_archive(archive, folder / DOMAIN)
    return commit.strip(), folder / DOMAIN


async def connect(hass, systems):
    systems.ihost.auto_confirm = True
    entries = {}
    for name, login in LOGINS.items():
        flow = await (await hass.config_flow()).choose(name)
        await flow.submit(host=getattr(systems, name).address, **login)
        entries[name] = (await flow.wait()).entry_id
        await hass.wait_for_entry(flow.entry_id)
    return entries


async def arrange(hass):
    """Put every connected device in one area, and label some entities."""
    await hass.ws("config/label_registry/create", name="Panel")
    areas = await hass.ws("config/area_registry/list")
    if "hall" not in {area["area_id"] for area in areas}:
        await hass.ws("config/area_registry/create", name="Hall")
    for device_id in (await upgrade.registries(hass))["devices"]:
        await hass.ws(
            "config/device_registry/update", device_id=device_id, area_id="hall"
        )
    for entity_id in ("input_boolean.fountain", "input_button.chime", "script.evening"):
        await hass.ws(
            "config/entity_registry/update", entity_id=entity_id, labels=["panel"]
        )


async def serve(hass, kind, addon):
    # The timers of a plug that is offline cannot be listed.
    offline = (await hass.states()).keys() - await upgrade.available(hass)
    excluded = sorted(key for key in offline if key.startswith("switch."))
    api = await kind(Admin(hass), addon).serve(exclude_entities=excluded, **SELECTION)
    revoked = await api.admit("former") if api.name == "ihost" else None
    if revoked:
        await api.revoke("former")
    for request in api.requests():
        await api.ok(*request[:3])
    return api, revoked


async def publish(hass, entry_id, ihost):
    async def names():
        return ihost.third_party().keys()

    flow = await hass.options_flow(entry_id)
    await flow.submit(
        publish_entities=[PUMP], publish_labels=["panel"], publish_areas=["hall"]
    )
    await wait_until(names, lambda found: found >= {"Pump", "Fountain"})


async def test_record(tmp_path):
    commit, integration = check_out(os.environ["RELEASE"], tmp_path)
    version = json.loads((integration / "manifest.json").read_bytes())["version"]
    hass = Hass(tmp_path / "config", upgrade.CONFIGURATION, integration=integration)
    async with upgrade.simulators() as systems, hass:
        entries = await connect(hass, systems)
        await arrange(hass)
        await publish(hass, entries["ihost"], systems.ihost)
        await hass.call(
            f"{DOMAIN}.create_timer", entity_id=upgrade.WEMO, name="Dawn", start="06:00"
        )
        apis = [await serve(hass, kind, systems.addon) for kind in APIS.values()]
        recording = {
            "commit": commit,
            "ports": {name: one.port for name, one in vars(systems).items()}
            | {api.name + "_api": api.port for api, _ in apis}
            | {"hass": hass.port},
            "served": {
                api.name: {
                    "entry_id": api.entry_id,
                    "secret": api.secret,
                    "revoked": revoked,
                    "ids": api.ids,
                    "seen": await api.read(),
                    "history": await api.admin.act(
                        "request_history", api.entry_id, limit=5
                    ),
                }
                for api, revoked in apis
            },
            "ihost_tokens": list(systems.ihost.tokens),
            "published": upgrade.published(systems.ihost),
            "timers": await upgrade.timers(hass),
            "available": sorted(await upgrade.available(hass)),
            **await upgrade.registries(hass),
        }
        await hass.stop()
        text = json.dumps(recording, indent=1)
    assert not hass.log.take_problems()

    stores = hass.config_dir / ".storage"
    folder = upgrade.RECORDINGS / version
    folder.mkdir(parents=True)
    (folder / "recording.json").write_text(text + "\n")
    (folder / "storage").mkdir()
    for pattern in (f"{DOMAIN}.*", *(f"core.{name}" for name in CORE_STORES)):
        for path in stores.glob(pattern):
            shutil.copyfile(path, folder / "storage" / path.name)
