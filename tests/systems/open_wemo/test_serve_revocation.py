"""A caller that loses access while its request is waiting for a plug."""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.protocols.wemo.connection import WemoConnection
from custom_components.gateway_bridge.systems.open_wemo import serving

from .common import MORNING

KITCHEN = {"name": "Kitchen", "host": "127.0.0.1"}


def remove_key(hass, entry):
    for key in list(entry.subentries):
        hass.config_entries.async_remove_subentry(entry, key)


def forbid_managing(hass, entry):
    options = entry.options | {"allow_manage": False}
    hass.config_entries.async_update_entry(entry, options=options)


def after(monkeypatch, owner, name, change):
    """Call `change` each time that the named slow function has finished."""
    step = getattr(owner, name)

    async def step_and_change(*args):
        result = await step(*args)
        change()
        return result

    monkeypatch.setattr(owner, name, step_and_change)


@pytest.mark.parametrize(("end", "status"), [(remove_key, 401), (forbid_managing, 403)])
async def test_plug_is_not_added(hass, plug, serve_api, monkeypatch, end, status):
    api = await serve_api(allow_manage=True)
    after(monkeypatch, serving, "identify", lambda: end(hass, api.entry))

    assert (await api.request("POST", "/devices", KITCHEN))[0] == status
    assert not hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, plug.udn)


async def test_timer_is_not_stored_on_the_plug(hass, plug, serve_api, monkeypatch):
    api = await serve_api(allow_manage=True)
    await api.ok("POST", "/devices", KITCHEN)
    before = await api.timers("Kitchen")
    [key] = api.entry.subentries.values()

    with monkeypatch.context() as patch:
        after(patch, WemoConnection, "identify", lambda: remove_key(hass, api.entry))
        status, _ = await api.request("POST", "/devices/{Kitchen}/timers", MORNING)

    assert status == 401
    hass.config_entries.async_add_subentry(api.entry, key)
    assert await api.timers("Kitchen") == before
