"""A command whose reply is lost raises a translated error, and is not sent again."""

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.common import call, until_state

from .proxy import FAULTS, hang_up

# Each case has the system, the action, bytes that identify its request, and the
# simulator attribute that records it.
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
    """Call an action, and return whether it failed with a translated error."""
    try:
        await call(hass, action, entity_id, **data)
    except HomeAssistantError as err:
        assert err.translation_domain == "gateway_bridge"  # noqa: PT017
        return True
    return False


@pytest.mark.parametrize(
    ("name", "action", "request_marker", "record"), ONCE_ONLY.values(), ids=ONCE_ONLY
)
async def test_command_is_not_repeated_when_its_reply_is_corrupted(
    hass, connected, short_timeouts, action, request_marker, record
):
    proxy = connected.proxy
    done = getattr(connected.simulator, record)
    proxy.only = request_marker

    for count, fault in enumerate(FAULTS, 1):
        async with short_timeouts():
            proxy.fault = fault
            failed = await attempt(hass, *action)
        assert (len(done), failed) == (count, True), fault.__name__


async def test_a_toggle_that_is_repeated_cannot_undo_itself(hass, connected):
    """A request that may be retried sets an explicit state instead of toggling."""
    before = connected.state
    connected.proxy.fault = hang_up
    connected.proxy.only = connected.command

    assert await attempt(hass, "switch.toggle", connected.switch, {})

    assert connected.state != before
    connected.proxy.fault = None
    await connected.entry.runtime_data.async_refresh()
    await until_state(hass, connected.switch, connected.state)


@pytest.mark.parametrize(
    ("name", "request_marker", "fails"),
    [("open_wemo", b"POST ", True), ("wemo", b"#StoreRules", False)],
)
async def test_a_timer_is_created_once(hass, connected, request_marker, fails):
    """The WeMo client reads the timers back, which confirms the change."""
    proxy = connected.proxy
    switch = connected.switch
    proxy.fault = hang_up
    proxy.only = request_marker

    timer = {"name": "A", "start": "07:00"}
    assert await attempt(hass, "create_timer", switch, timer) is fails

    listed = await call(hass, "list_timers", switch, response=True)
    assert [row["name"] for row in listed[switch]["timers"]].count("A") == 1


@pytest.mark.parametrize("name", ["gem"])
async def test_a_macro_with_an_expired_token_runs_once(hass, connected):
    connected.simulator.expire_tokens()
    await call(hass, "button.press", "button.gem_good_night")
    assert len(connected.simulator.macros_run) == 1
