"""A timer edit's result follows from what the bridge's replies confirm."""

from aiohttp import web
import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.common import call, connect
from tests.simulators.open_wemo import LAMP

SWITCH = "switch.floor_lamp"
TIMERS = f"/api/devices/{LAMP}/timers"
EDITS = {
    "create_timer": {"start": "01:00", "name": "New"},
    "update_timer": {"timer_id": 1, "name": "New"},
    "delete_timer": {"timer_id": 1},
}


@pytest.fixture
async def lamp(hass, bridge):
    await connect(hass, "open_wemo", bridge)
    return bridge.plugs[LAMP]


@pytest.fixture
def reads_fail_after_a_write(lamp, bridge, monkeypatch):
    store = bridge._store  # noqa: SLF001

    async def store_and_fail(plug, timers):
        await store(plug, timers)
        plug.failing = {"fetch", "store"}

    monkeypatch.setattr(bridge, "_store", store_and_fail)


def timer_switches(hass):
    """Return the names of the switches that stand for the lamp's timers."""
    names = (state.name for state in hass.states.async_all("switch"))
    return sorted(name for name in names if name.lower().startswith("floor lamp "))


@pytest.mark.parametrize(
    ("action", "count"), [("create_timer", 3), ("update_timer", 2), ("delete_timer", 1)]
)
async def test_acknowledged_edit_stands_when_the_read_back_fails(
    hass, lamp, reads_fail_after_a_write, action, count
):
    await call(hass, action, SWITCH, **EDITS[action])
    await hass.async_block_till_done()

    assert len(lamp.timers) == len(timer_switches(hass)) == count
    assert any("New" in name for name in timer_switches(hass)) == (
        "name" in EDITS[action]
    )


@pytest.mark.parametrize("dialect", ["documented"])
async def test_partly_stored_edit_is_reported_as_unconfirmed(
    hass, lamp, reads_fail_after_a_write
):
    with pytest.raises(HomeAssistantError) as failure:
        await call(hass, "create_timer", SWITCH, start="01:00", days=["sat", "sun"])

    assert len(lamp.timers) == 3
    assert failure.value.translation_key == "rules_unconfirmed"


@pytest.mark.parametrize("action", ["update_timer", "delete_timer"])
@pytest.mark.parametrize("body", [None, {}])
@pytest.mark.parametrize("can_read", [True, False])
async def test_empty_reply_is_reported_as_unconfirmed(
    hass, lamp, bridge, action, body, can_read
):
    def answer():
        lamp.failing = set() if can_read else {"fetch"}
        return web.Response(
            text="null" if body is None else "{}", content_type="application/json"
        )

    bridge.replies[f"{TIMERS}/1"] = answer

    with pytest.raises(HomeAssistantError) as failure:
        await call(hass, action, SWITCH, **EDITS[action])

    assert failure.value.translation_key == "rules_unconfirmed"
