"""Faults that are not the plug's: bugs, and changes in pywemo."""

import pytest
from pywemo.subscribe import SubscriptionRegistry

from custom_components.gateway_bridge.model import WRITABLE, Key, Kind, UnsupportedError
from custom_components.gateway_bridge.protocols.wemo import events, session, wire
from custom_components.gateway_bridge.protocols.wemo_common import insight
from tests.common import connect, until, until_state

from .common import SWITCH


async def test_writable_kind_without_a_command_is_refused(hass, plug, monkeypatch):
    key = Key(Kind.MOTION)
    monkeypatch.setattr(insight, "capabilities", lambda **_: {key: WRITABLE})
    entry = await connect(hass, "wemo", plug)

    with pytest.raises(UnsupportedError, match="cannot set"):
        await entry.runtime_data.client.set(plug.udn, {key: True})


async def test_polling_continues_after_an_unexpected_error(
    hass, quick_polls, plug, monkeypatch, caplog
):
    failures = []

    def fail(text):
        failures.append(text)
        raise RuntimeError("a bug")

    plug.events.refuse = True
    await connect(hass, "wemo", plug)
    with monkeypatch.context() as patch:
        patch.setattr(wire, "read_state", fail)
        await until(lambda: len(failures) > 2)
    await plug.press()

    await until_state(hass, SWITCH, "on")
    assert caplog.text.count("Unexpected error while polling") == 1


async def test_pywemo_that_bypasses_our_override_is_reported(
    hass, quick_polls, plug, monkeypatch, caplog
):
    monkeypatch.setattr(SubscriptionRegistry, "register", lambda *_: None)
    await connect(hass, "wemo", plug)

    for state in ("on", "off"):
        await plug.press()
        await until_state(hass, SWITCH, state)
    assert caplog.text.count("version of pywemo is not compatible") == 1


def test_every_overridden_pywemo_method_exists():
    overrides = [
        (cls.__base__, name)
        for module in (events, session)
        for cls in vars(module).values()
        if isinstance(cls, type) and cls.__module__ == module.__name__
        for name, method in vars(cls).items()
        if getattr(method, "__override__", False)
    ]

    assert (SubscriptionRegistry, "_schedule") in overrides
    assert [(base, name) for base, name in overrides if not hasattr(base, name)] == []
