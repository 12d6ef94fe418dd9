"""Selecting entities to publish, and removing them from the iHost again."""

import pytest

from homeassistant.helpers import area_registry as ar, entity_registry as er
from tests.common import connect_ihost, fix_issue, issues, set_options, until
from tests.serve.common import complaints
from tests.serve.entities import Cover, Sensor, Switch, add
from tests.simulators.ihost import cap, device

from .common import connect, is_streaming, reload, take_reports, until_published

FOREIGN = device(
    "foreign", "plug", cap("power", "on"), third_serial_number=f"gb-{'0' * 16}-x"
)


async def test_nothing_is_published_by_default(hass, ihost):
    await add(hass, Switch("Pump"))
    entry = await connect(hass, ihost)
    assert await take_reports(hass, ihost) == []
    ihost.requests.clear()
    await hass.config_entries.async_remove(entry.entry_id)
    assert ihost.requests == []


async def test_the_form_refuses_unsuitable_entities_and_shows_the_selection(
    hass, ihost
):
    entry = await connect(hass, ihost, "plug-1")
    await add(hass, Switch("Pump"), Sensor("Mood", "good"))
    for entity_id, error in (
        ("switch.coffee_maker", "would_loop"),
        ("sensor.mood", "cannot_carry"),
        ("camera.porch", "cannot_carry"),
    ):
        step = await set_options(hass, entry, publish_entities=[entity_id])
        assert step["errors"] == {"publish_entities": error}
        assert step["description_placeholders"]["entities"] == entity_id
    assert entry.options == {}

    await set_options(hass, entry, publish_entities=["switch.pump"])
    step = await hass.config_entries.options.async_init(entry.entry_id)
    assert {
        field: field.description["suggested_value"]
        for field in step["data_schema"].schema
        if field.description
    } == {
        "publish_entities": ["switch.pump"],
        "publish_labels": [],
        "publish_areas": [],
    }


async def test_labels_and_areas_apply_live(hass, ihost, publish):
    registry = er.async_get(hass)
    area = ar.async_get(hass).async_create("Yard")
    await publish(
        *(Switch("Pump"), Switch("Lamp"), Cover("Gate", device_class="gate")),
        publish_entities=[],
        publish_labels=["shared"],
        publish_areas=[area.id],
    )
    await ihost.add_device(device("own", "plug", cap("power", "on")))
    await until(lambda: hass.states.get("switch.own"))
    for entity_id in ("switch.pump", "cover.gate", "switch.own"):
        registry.async_update_entity(entity_id, labels={"shared"})
    registry.async_update_entity("switch.lamp", area_id=area.id)
    assert await take_reports(hass, ihost) == ["register Pump", "register Lamp"]

    registry.async_update_entity("switch.pump", labels=set())
    await until_published(hass)
    assert list(ihost.third_party()) == ["Lamp"]


@pytest.mark.parametrize("is_offline", [False, True])
async def test_a_deselected_entity_is_removed(
    hass, ihost, publish, version, is_offline
):
    entry = await publish(Switch("Pump"), Switch("Lamp"))
    for kept in (["Lamp"], []):
        if is_offline:
            await ihost.stop()
        selected = [f"switch.{name.lower()}" for name in kept]
        await set_options(hass, entry, publish_entities=selected)
        if is_offline:
            await ihost.start()
        await until_published(hass)
        assert list(ihost.third_party()) == kept


async def test_an_entity_deselected_while_unloaded_is_removed_at_setup(
    hass, ihost, publish
):
    entry = await publish(Switch("Pump"))
    await hass.config_entries.async_unload(entry.entry_id)
    assert len(ihost.devices) == 1
    await set_options(hass, entry)
    await reload(hass, entry)
    await until_published(hass)
    assert ihost.devices == {}


@pytest.mark.parametrize("how", ["deselected", "deleted", "disabled"])
async def test_a_missing_entity_stays_until_deselected_deleted_or_disabled(
    hass, ihost, publish, how
):
    entry = await publish(pump := Switch("Pump"))
    await take_reports(hass, ihost)
    await pump.async_remove(force_remove=True)
    await reload(hass, entry)
    assert await take_reports(hass, ihost) == ["offline"]

    if how == "deselected":
        await set_options(hass, entry)
    elif how == "deleted":
        er.async_get(hass).async_remove(pump.entity_id)
    else:
        er.async_get(hass).async_update_entity(
            pump.entity_id, disabled_by=er.RegistryEntryDisabler.USER
        )
    await until_published(hass)
    assert ihost.devices == {}


async def test_a_refused_removal_is_retried(hass, ihost, publish, caplog):
    entry = await publish(Switch("Pump"))
    ihost.fail_next(500, method="DELETE")
    await set_options(hass, entry)
    await until_published(hass)
    assert len(complaints(caplog)) == len(ihost.devices) == 1
    ihost.drop_streams()
    await until(lambda: not ihost.devices and is_streaming(entry))


async def test_a_device_deleted_in_the_console_returns(hass, ihost, publish, version):
    await publish(Switch("Pump"))
    await take_reports(hass, ihost)
    await ihost.remove_device(*ihost.devices)
    await until(lambda: ihost.devices)
    assert await take_reports(hass, ihost) == ["register Pump"]


async def test_removing_the_entry_removes_only_its_published_devices(
    hass, ihost, publish, version
):
    entry = await publish(Switch("Pump"), Switch("Lamp"))
    await ihost.add_device(FOREIGN)
    await ihost.add_device(device("own", "plug", cap("power", "on")))
    await hass.config_entries.async_remove(entry.entry_id)
    assert list(ihost.devices) == ["foreign", "own"]
    assert not issues(hass)


async def test_removing_the_entry_of_an_unreachable_ihost_raises_a_repair(
    hass, ihost, publish, caplog
):
    entry = await publish(Switch("Pump"))
    await ihost.stop()
    await hass.config_entries.async_remove(entry.entry_id)
    assert not hass.config_entries.async_get_entry(entry.entry_id)
    assert "Could not remove the published devices from iHost" in caplog.text
    [issue] = issues(hass, "published_left_behind")
    assert issue.is_persistent
    assert issue.translation_placeholders["url"] == f"http://127.0.0.1:{ihost.port}"
    await fix_issue(hass, issue)
    assert not issues(hass)


async def test_adding_the_ihost_again_removes_what_was_left(hass, ihost, publish):
    entry = await publish(Switch("Pump"))
    ihost.fail_next(500, method="DELETE")
    await hass.config_entries.async_remove(entry.entry_id)
    assert issues(hass, "published_left_behind")
    await connect_ihost(hass, ihost)
    await until(lambda: not ihost.devices)
    assert not issues(hass)


async def test_one_refused_removal_does_not_stop_the_others(
    hass, ihost, publish, caplog
):
    entry = await publish(Switch("Pump"), Switch("Lamp"))
    ihost.fail_next(500, method="DELETE")
    await hass.config_entries.async_remove(entry.entry_id)
    assert len(ihost.devices) == 1
    assert "Could not remove the published devices from iHost" in caplog.text


async def test_a_label_publishes_only_what_the_form_offers(hass, ihost, publish):
    registry = er.async_get(hass)
    for domain in ("number", "switch"):
        row = registry.async_get_or_create(
            domain, "fake", "1", suggested_object_id=domain
        )
        registry.async_update_entity(row.entity_id, labels={"scenes"})
        hass.states.async_set(row.entity_id, "off")
    await publish(publish_labels=["scenes"])
    await until_published(hass)
    assert list(ihost.third_party()) == ["switch"]
