"""Publishing the entity types that release 0.1.0 did not support."""

from custom_components.gateway_bridge.exposure import momentary
from homeassistant.helpers import entity_registry as er
from tests.common import fix_issue, issues, make_older, set_options, until
from tests.serve.common import OFF, ON
from tests.serve.entities import Sensor, Siren, Switch, add
from tests.systems.izot.common import PushButton

from .common import connect, reload, take_reports, until_published

LABEL = {"publish_labels": ["shared"]}


async def add_labelled(hass):
    light = Sensor("Light", 9, "lx", device_class="illuminance")
    for entity_id in await add(hass, Switch("Pump"), Siren("Horn"), light):
        er.async_get(hass).async_update_entity(entity_id, labels={"shared"})


async def published(hass, ihost):
    await until_published(hass)
    assert ihost.events_refused == []
    return set(ihost.third_party())


async def test_new_connection_publishes_every_type(hass, ihost, publish, version):
    await add_labelled(hass)
    await publish(**LABEL)
    assert await published(hass, ihost) == {"Pump", "Horn", "Light"}
    assert not issues(hass)


async def test_older_connection_waits_for_the_repair(hass, ihost):
    entry = await connect(hass, ihost)
    make_older(hass, entry)
    await set_options(hass, entry, **LABEL)
    await add_labelled(hass)
    await reload(hass, entry)
    assert await published(hass, ihost) == {"Pump"}

    await set_options(hass, entry, **LABEL, publish_entities=["siren.horn"])
    assert await published(hass, ihost) == {"Pump", "Horn"}
    await set_options(hass, entry, **LABEL)
    assert await published(hass, ihost) == {"Pump"}

    (issue,) = issues(hass)
    assert issue.translation_placeholders["count"] == "2"
    await fix_issue(hass, issue)
    assert await published(hass, ihost) == {"Pump", "Horn", "Light"}


async def test_older_connection_agrees_in_its_options(hass, ihost):
    entry = await connect(hass, ihost)
    make_older(hass, entry)
    await add_labelled(hass)
    await set_options(hass, entry, **LABEL, include_new_types=True)
    await set_options(hass, entry, **LABEL)
    assert await published(hass, ihost) == {"Pump", "Horn", "Light"}
    assert not issues(hass)


async def test_button_runs_and_returns_to_off(
    hass, ihost, publish, version, monkeypatch
):
    monkeypatch.setattr(momentary, "PULSE_DELAY", 0)
    button = PushButton("Bell")
    await publish(button)
    await take_reports(hass, ihost)
    await ihost.send_directive(ihost.third_party()["Bell"]["serial_number"], ON)
    await until(lambda: len(ihost.events_received) == 2)
    assert (button.commands, await take_reports(hass, ihost)) == (["press"], [ON, OFF])
