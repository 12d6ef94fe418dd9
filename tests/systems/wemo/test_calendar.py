"""Timers on the calendar, through the commands that the frontend sends."""

from datetime import timedelta

import pytest

import homeassistant.util.dt as dt_util
from tests.common import call

from .common import CALENDAR, act, listed

# 4 January 2055 is a Monday. Home Assistant's time zone is US/Pacific.
ONCE = {
    "summary": "Night",
    "dtstart": "2055-01-04T23:00:00",
    "dtend": "2055-01-05T05:00:00",
}
EVENT = ONCE | {"rrule": "FREQ=DAILY"}
ONWARDS = {"recurrence_range": "THISANDFUTURE"}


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


@pytest.fixture
async def events(entry, hass_client):
    """Return a function that lists the events between two dates, as the frontend does."""
    client = await hass_client()

    async def events(first="2055-01-01", last="2055-01-09"):
        period = {"start": f"{first}T00:00:00", "end": f"{last}T23:59:00"}
        reply = await client.get(f"/api/calendars/{CALENDAR}", params=period)
        return [
            row | {edge: row[edge]["dateTime"] for edge in ("start", "end")}
            for row in await reply.json()
        ]

    return events


def starts(events):
    """Return each event's day of the month and time."""
    return [event["start"][8:16] for event in events]


def days(events):
    return [int(event["start"][8:10]) for event in events]


def pick(event):
    return {"uid": event["uid"], "recurrence_id": event["recurrence_id"] or ""}


def edited(event, **changes):
    """Return what the dialog sends for an event, with some changes."""
    fields = {"dtstart": event["start"][:19], "dtend": event["end"][:19]}
    fields |= {"summary": event["summary"], "rrule": event["rrule"]} | changes
    return {name: value for name, value in fields.items() if value}


@pytest.mark.parametrize(
    ("rrule", "expected"),
    [
        (None, [4]),
        ("FREQ=DAILY", [4, 5, 6, 7, 8, 9, 10, 11]),
        ("FREQ=WEEKLY", [4, 11]),
        ("FREQ=WEEKLY;INTERVAL=1;WKST=SU;BYDAY=SU,MO", [4, 10, 11]),
        ("FREQ=WEEKLY;BYDAY=TU,TH", [5, 7]),
        ("FREQ=WEEKLY;BYDAY=SU", [10]),
        ("FREQ=WEEKLY;BYDAY=TU", [4, 11]),  # From Europe, where it is already Tuesday.
        ("FREQ=DAILY;COUNT=3", [4, 5, 6]),
        ("FREQ=WEEKLY;BYDAY=WE,SU;COUNT=2", [6, 10]),
        ("FREQ=DAILY;UNTIL=20550106T230000", [4, 5, 6]),
        ("FREQ=DAILY;UNTIL=20550107T065900Z", [4, 5]),
        ("FREQ=DAILY;UNTIL=20550106", [4, 5, 6]),
    ],
)
async def test_event_runs_on_its_days_only(send, events, rrule, expected):
    assert not await send("create", event=ONCE | ({"rrule": rrule} if rrule else {}))
    found = await events("2054-12-01", "2055-01-11")
    assert days(found) == expected
    assert {(row["start"][11:], row["end"][11:]) for row in found} == {
        ("23:00:00-08:00", "05:00:00-08:00")
    }
    assert found[0]["description"] == "on → off"


async def test_series_that_has_begun_is_stored_on_the_plug(hass, send, plug):
    past = {"dtstart": "2020-01-06T23:00:00", "dtend": "2020-01-07T05:00:00"}
    assert not await send("create", event=EVENT | past)
    assert len(plug.rules.rows("RULES")) == 1
    assert not plug.on
    assert not await send("delete", uid="1")
    assert await listed(hass) == []


@pytest.mark.parametrize(("days_ahead", "state"), [(0, "on"), (30, "off")])
async def test_action_creates_an_event_that_starts_now_or_later(
    hass, entry, plug, days_ahead, state
):
    start = dt_util.now() + timedelta(days=days_ahead)
    await call(
        hass,
        "calendar.create_event",
        CALENDAR,
        summary="Heat",
        start_date_time=start,
        end_date_time=start + timedelta(hours=2),
    )
    calendar = hass.states.get(CALENDAR)
    assert (calendar.state, plug.on) == (state, state == "on")
    assert calendar.attributes["start_time"] == f"{start:%Y-%m-%d %H:%M:%S}"


async def test_only_this_event_leaves_the_other_runs(send, events):
    await send("create", event=EVENT)
    found = await events()
    moved = edited(found[1], dtstart="2055-01-05T21:00:00", rrule=None)
    assert not await send("update", event=moved, **pick(found[1]))
    assert not await send("delete", **pick(found[3]))
    found = await events(last="2055-01-08")
    assert starts(found) == ["04T23:00", "05T21:00", "06T23:00", "08T23:00"]
    assert found[1]["rrule"] is None


async def test_this_and_future_events_leaves_the_past(hass, send, events):
    await act(hass, "create_timer", start="07:00", end="08:00")
    third = (await events())[2]
    moved = edited(third, dtstart="2055-01-03T06:00:00")
    assert not await send("update", event=moved, **pick(third), **ONWARDS)
    assert not await send("delete", **pick((await events())[4]), **ONWARDS)
    found = await events()
    assert starts(found) == ["01T07:00", "02T07:00", "03T06:00", "04T06:00"]
    assert found[-1]["uid"] == "1"

    renamed = edited(found[2], summary="Early")
    assert not await send("update", event=renamed, **pick(found[2]), **ONWARDS)
    assert starts(await events()) == starts(found)
    assert len(await listed(hass)) == 2


@pytest.mark.parametrize("rrule", [None, "FREQ=DAILY;COUNT=2"])
async def test_deleting_the_last_run_deletes_the_timer(hass, send, events, rrule):
    await send("create", event=ONCE | ({"rrule": rrule} if rrule else {}))
    for event in await events():
        assert not await send("delete", **pick(event))
    assert await listed(hass) == []


async def test_one_off_event_can_be_moved_and_made_to_repeat(hass, send, events):
    await send("create", event=ONCE)
    [event] = await events()
    later = {"dtstart": "2055-01-08T23:00:00", "dtend": "2055-01-09T05:00:00"}
    assert not await send("update", event=ONCE | later, **pick(event))
    assert days(await events()) == [8]
    assert not await send("update", event=EVENT | later, **pick(event))
    assert days(await events()) == [8, 9]


async def test_failed_edit_leaves_no_copy(hass, send, events, plug):
    await act(hass, "create_timer", name="Wash", start="07:00")
    before = await events()
    plug.rules.on_store = "refuse"
    moved = edited(before[1], dtstart="2055-01-02T06:00:00", rrule=None)
    assert '(timer "Wash")' in await send("update", event=moved, **pick(before[1]))
    assert '(timer "Wash")' in await send("delete", uid="1")
    assert await events() == before


async def test_off_timer_is_marked_and_never_gains_a_switch_on(hass, send, events):
    timer = await act(
        hass, "create_timer", name="Night", start="22:00", start_action="off"
    )
    first = (await events())[0]
    assert first["summary"] == "Night (off)"
    for summary in ("Night (off)", "Night"):
        longer = edited(first, summary=summary, dtend="2055-01-01T23:30:00")
        assert not await send("update", uid="1", event=longer)
        assert await listed(hass) == [timer]


async def test_title_that_ends_in_off_makes_an_off_timer(hass, send):
    off = EVENT | {"summary": "Night (Off) "}
    await send("create", event=off)
    await send("create", event=EVENT)
    second = (await listed(hass))[1]
    assert not await send("update", uid=str(second["timer_id"]), event=off)
    assert [
        (timer["name"], timer["start_action"], timer["end"])
        for timer in await listed(hass)
    ] == [("Night", "off", None)] * 2


async def test_lengthening_an_on_timer_adds_a_switch_off(hass, send):
    await act(hass, "create_timer", name="Night", start="22:00")
    await send("update", uid="1", event=EVENT | {"dtend": "2055-01-04T23:01:00"})
    assert (await listed(hass))[0]["end"] is None
    await send("update", uid="1", event=EVENT)
    [timer] = await listed(hass)
    assert (timer["end"], timer["end_action"]) == ("05:00:00", "off")


async def test_start_that_was_not_moved_still_follows_the_sun(hass, send, events):
    await act(hass, "create_timer", start="sunset", end="23:00")
    first = (await events())[0]
    shorter = edited(first, dtend="2055-01-01T22:00:00")
    assert not await send("update", uid=first["uid"], event=shorter)
    [timer] = await listed(hass)
    assert (timer["start"], timer["end"]) == ("sunset", "22:00:00")


async def test_day_without_a_sunset_has_no_event(hass, events):
    await hass.config.async_update(
        latitude=69.65, longitude=18.96, time_zone="Europe/Oslo"
    )
    await act(hass, "create_timer", start="sunset")
    assert await events("2055-06-20", "2055-06-22") == []
    assert days(await events("2055-09-20", "2055-09-22")) == [20, 21, 22]


async def test_event_that_a_timer_cannot_represent_is_refused(hass, send):
    timer = await act(hass, "create_timer", start="07:00", days="mon")
    for changes, words in [
        ({"dtstart": "2055-01-04", "dtend": "2055-01-05"}, "all day"),
        ({"dtend": "2055-01-05T23:00:00"}, "all day"),
        ({"rrule": "FREQ=MONTHLY"}, "repeat rule is not supported"),
        ({"rrule": "FREQ=WEEKLY;INTERVAL=2"}, "repeat rule is not supported"),
        ({"rrule": "FREQ=DAILY;COUNT=99999999"}, "repeat rule is not supported"),
        ({"rrule": "FREQ=DAILY;UNTIL=20550101"}, "on or after the first date"),
    ]:
        assert words in await send("create", event=EVENT | changes)
    assert "no run on" in await send("delete", uid="1", recurrence_id="20550105T070000")
    assert "recurrence_id" in await send("delete", uid="1", recurrence_id="Monday")
    assert "no timer 9" in await send("update", uid="9", event=EVENT)
    assert await listed(hass) == [timer]


@pytest.mark.parametrize(
    ("day", "times", "expected"),
    [
        ("2055-01-04", {"start": "07:00"}, ["07:00:00-08:00 07:01:00-08:00"]),
        ("2055-01-04", {"start": "07:00", "enabled": False}, []),
        (
            "2055-01-04",
            {"start": "22:00", "end": "00:00"},
            ["22:00:00-08:00 00:00:00-08:00"],
        ),
        ("2055-11-07", {"start": "01:59"}, ["01:59:00-07:00 02:00:00-08:00"]),
        (
            "2055-03-14",
            {"start": "02:30", "end": "03:15"},
            ["03:30:00-07:00 03:31:00-07:00"],
        ),
    ],
)
async def test_enabled_timer_is_shown_in_local_time(hass, events, day, times, expected):
    await act(hass, "create_timer", **times)
    found = await events(day, day)
    assert [f"{row['start'][11:]} {row['end'][11:]}" for row in found] == expected
