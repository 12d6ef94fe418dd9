"""A command whose reply is lost fails in words, and takes effect once."""

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.common import call, until_state

from .proxy import SPOILERS, hang_up

# Each is what to call, what its request holds, and where the simulator notes it.
ONCE_ONLY = {
    "sound": (
        "ihost_v2",
        ("play_sound", "siren.ihost_speaker", {"sound": "alert1", "duration": 1}),
        b"/hardware/speaker",
        "played",
    ),
    "beep": (
        "ihost_v1",
        ("play_beep", "siren.ihost_speaker", {"beep": "bootComplete"}),
        b"/hardware/speaker",
        "played",
    ),
    "macro": (
        "gem",
        ("button.press", "button.gem_good_night", {}),
        b"/control/macro",
        "macros_run",
    ),
    "command": (
        "gem",
        ("switch.toggle", "switch.kitchen_coffee_machine", {}),
        b"/control/command",
        "commands",
    ),
    "write": ("izot", ("switch.toggle", "switch.pond_pump", {}), b"PATCH ", "writes"),
    "wink": (
        "izot",
        ("button.press", "button.pond_pump_identify", {}),
        b"/wink/",
        "winks",
    ),
}


async def attempt(hass, action, entity_id, data):
    """Call an action, and tell whether it failed with a translated error."""
    try:
        await call(hass, action, entity_id, **data)
    except HomeAssistantError as err:
        assert err.translation_domain == "gateway_bridge"  # noqa: PT017
        return True
    return False


@pytest.mark.parametrize(
    ("name", "action", "request_holds", "record"), ONCE_ONLY.values(), ids=ONCE_ONLY
)
async def test_never_twice(hass, connected, impatient, action, request_holds, record):
    proxy, done = connected.proxy, getattr(connected.simulator, record)
    proxy.only = request_holds

    for count, fault in enumerate(SPOILERS, 1):
        async with impatient():
            proxy.fault = fault
            failed = await attempt(hass, *action)
        assert (len(done), failed) == (count, True), fault.__name__


async def test_a_toggle_that_is_repeated_cannot_undo_itself(hass, connected):
    """What may be repeated names the state that it wants."""
    before = connected.state
    connected.proxy.fault, connected.proxy.only = hang_up, connected.command

    assert await attempt(hass, "switch.toggle", connected.switch, {})

    assert connected.state != before
    connected.proxy.fault = None
    await connected.entry.runtime_data.async_refresh()
    await until_state(hass, connected.switch, connected.state)


@pytest.mark.parametrize(
    ("name", "request_holds", "fails"),
    [("open_wemo", b"POST ", True), ("wemo", b"#StoreRules", False)],
)
async def test_a_timer_is_created_once(hass, connected, request_holds, fails):
    """The WeMo client reads the timers back, which confirms the change."""
    proxy, switch = connected.proxy, connected.switch
    proxy.fault, proxy.only = hang_up, request_holds

    timer = {"name": "A", "start": "07:00"}
    assert await attempt(hass, "create_timer", switch, timer) is fails

    listed = await call(hass, "list_timers", switch, response=True)
    assert [it["name"] for it in listed[switch]["timers"]].count("A") == 1


@pytest.mark.parametrize("name", ["gem"])
async def test_a_macro_with_an_expired_token_runs_once(hass, connected):
    connected.simulator.expire_tokens()
    await call(hass, "button.press", "button.gem_good_night")
    assert len(connected.simulator.macros_run) == 1
