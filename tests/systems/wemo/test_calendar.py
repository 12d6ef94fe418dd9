"""Timers on the calendar, through the commands that the frontend sends."""

import pytest

from tests.common import call

from .common import CALENDAR, act, listed

EVENT = {
    "summary": "Night",
    "dtstart": "2027-01-04T23:00:00",
    "dtend": "2027-01-05T05:00:00",
    "rrule": "FREQ=DAILY",
}
SERIES = {"recurrence_id": "20270104T230000", "recurrence_range": "THISANDFUTURE"}


@pytest.fixture
async def send(hass, entry, hass_ws_client):
    """Return a function that sends a command and returns its error, if any."""
    socket = await hass_ws_client(hass)

    async def send(command, **fields):
        await socket.send_json_auto_id(
            {"type": f"calendar/event/{command}", "entity_id": CALENDAR, **fields}
        )
        return (await socket.receive_json()).get("error", {}).get("message")

    return send


async def event_times(hass, day):
    found = await call(
        hass,
        "calendar.get_events",
        CALENDAR,
        response=True,
        start_date_time=f"{day} 00:00",
        end_date_time=f"{day} 23:59",
    )
    return [
        (event["start"][11:], event["end"][11:]) for event in found[CALENDAR]["events"]
    ]


@pytest.mark.parametrize(
    ("rrule", "days"),
    [
        ("FREQ=DAILY", "mon tue wed thu fri sat sun"),
        ("FREQ=WEEKLY", "mon"),
        ("FREQ=WEEKLY;INTERVAL=1;WKST=SU;BYDAY=SU,MO", "mon sun"),
    ],
)
async def test_event_creates_and_deletes_a_timer(hass, send, rrule, days):
    assert not await send("create", event=EVENT | {"rrule": rrule})
    [timer] = await listed(hass)
    assert timer["days"] == days.split()
    assert (timer["start_action"], timer["end_action"]) == ("on", "off")
    assert (await event_times(hass, "2027-01-05"))[0] == (
        "23:00:00-08:00",
        "05:00:00-08:00",
    )
    assert not await send("delete", uid="1", **SERIES)
    assert await listed(hass) == []


async def test_editing_an_event_keeps_the_timers_actions(hass, send):
    timer = await act(
        hass, "create_timer", name="Night", start="22:00", start_action="off"
    )
    minute = EVENT | {"dtend": "2027-01-04T23:01:00"}
    assert not await send("update", uid="1", event=minute, **SERIES)
    timer["start"] = "23:00:00"
    assert await listed(hass) == [timer]
    assert not await send("update", uid="1", event=EVENT)
    assert await listed(hass) == [timer | {"end": "05:00:00", "end_action": "on"}]


async def test_event_that_a_timer_cannot_represent_is_refused(hass, send, plug):
    await act(hass, "create_timer", start="07:00")
    once = {key: value for key, value in EVENT.items() if key != "rrule"}
    for event, words in [
        (once, "only once"),
        (EVENT | {"dtstart": "2027-01-04", "dtend": "2027-01-05"}, "all day"),
        (EVENT | {"dtend": "2027-01-05T23:00:00"}, "all day"),
        (EVENT | {"rrule": "FREQ=MONTHLY"}, "repeat rule is not supported"),
        (EVENT | {"rrule": "FREQ=DAILY;COUNT=3"}, "repeat rule is not supported"),
        (EVENT | {"rrule": "FREQ=WEEKLY;INTERVAL=2"}, "repeat rule is not supported"),
    ]:
        assert words in await send("create", event=event)
    assert "single" in await send("delete", uid="1", recurrence_id="20270104T070000")
    assert "no timer 9" in await send("update", uid="9", event=EVENT)
    assert plug.rules.stores == 1


@pytest.mark.parametrize(
    ("day", "times", "expected"),
    [
        ("2027-01-04", {"start": "07:00"}, [("07:00:00-08:00", "07:01:00-08:00")]),
        ("2027-01-04", {"start": "07:00", "enabled": False}, []),
        ("2027-11-07", {"start": "01:59"}, [("01:59:00-07:00", "02:00:00-08:00")]),
        (
            "2027-03-14",
            {"start": "02:30", "end": "03:15"},
            [("03:30:00-07:00", "03:31:00-07:00")],
        ),
    ],
)
async def test_enabled_timer_is_shown_in_local_time(hass, entry, day, times, expected):
    await act(hass, "create_timer", **times)
    assert await event_times(hass, day) == expected


async def test_errors_name_the_timer(hass, send, plug):
    await act(hass, "create_timer", name="Wash", start="07:00")
    assert '"Wash"' in await send("delete", uid="1", recurrence_id="20270104T070000")
    plug.rules.on_store = "refuse"
    assert '(timer "Wash")' in await send("update", uid="1", event=EVENT)
    assert '(timer "Wash")' in await send("delete", uid="1", **SERIES)
    assert '(timer "Night")' in await send("create", event=EVENT)
