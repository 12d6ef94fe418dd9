"""Curtains. On the iHost 100 % is closed, and in Home Assistant it is open."""

import pytest

from tests.common import call, until_state
from tests.simulators.ihost import cap, device
from tests.systems.ihost.connect.common import commands, connect, until_attributes

CURTAIN = "cover.bedroom_curtain"


async def test_entities(table, snapshot):
    assert table("cover") == snapshot


@pytest.mark.parametrize(
    ("action", "data", "sent", "position"),
    [
        ("open_cover", {}, {"motor-control": {"motorControl": "open"}}, 100),
        ("close_cover", {}, {"motor-control": {"motorControl": "close"}}, 0),
        ("stop_cover", {}, {"motor-control": {"motorControl": "stop"}}, 70),
        (
            "set_cover_position",
            {"position": 25},
            {"percentage": {"percentage": 75}},
            25,
        ),
    ],
)
async def test_actions_move_the_curtain_and_invert_the_position(
    hass, ihost, action, data, sent, position
):
    await connect(hass, ihost, "curtain-1")
    await call(hass, f"cover.{action}", CURTAIN, **data)
    assert commands(ihost) == [sent]
    state = await until_attributes(hass, CURTAIN, current_position=position)
    assert state.state == ("open" if position else "closed")


async def test_uncalibrated_curtain_takes_commands(hass, ihost):
    await connect(hass, ihost, "curtain-2")
    await call(hass, "cover.close_cover", "cover.study_blind")
    await until_state(hass, "cover.study_blind", "closed")


async def test_cover_without_motor_control_is_moved_by_position_steps(hass, ihost):
    await connect(
        hass, ihost, device("blind", "curtain", cap("percentage", 0, increment=10))
    )
    await call(hass, "cover.set_cover_position", "cover.blind", position=33)
    await call(hass, "cover.close_cover", "cover.blind")
    assert [command["percentage"]["percentage"] for command in commands(ihost)] == [
        70,
        100,
    ]


async def test_cover_without_a_position_has_an_assumed_state(hass, ihost):
    await connect(hass, ihost, device("blind", "curtain", cap("motor-control", "stop")))
    assert hass.states.get("cover.blind").state == "unknown"
    await call(hass, "cover.close_cover", "cover.blind")
    state = await until_state(hass, "cover.blind", "closed")
    assert state.attributes["assumed_state"]
