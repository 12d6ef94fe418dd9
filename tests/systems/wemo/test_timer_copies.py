"""Timers are neither lost nor doubled when they are split or exported."""

import pytest

from .common import act, listed
from .test_calendar import EVENT, edited, events, pick, send, starts  # noqa: F401


async def test_editing_one_event_ignores_its_repeat_rule(send, events):  # noqa: F811
    await send("create", event=EVENT)
    second = (await events())[1]
    moved = edited(second, dtstart="2055-01-05T22:00:00")
    assert not await send("update", event=moved, **pick(second))
    assert starts(await events(last="2055-01-06")) == [
        "04T23:00",
        "05T22:00",
        "06T23:00",
    ]


async def test_timer_shorter_than_a_minute_survives_an_export(hass, entry):
    pulse = {"start": "07:00:10", "end": "07:00:50", "first_date": "2055-01-04"}
    created = await act(hass, "create_timer", **pulse)
    exported = await act(hass, "export_timers")
    await act(hass, "delete_timer", timer_id=created["timer_id"])
    await act(hass, "import_timers", **exported)
    assert await act(hass, "export_timers") == exported


@pytest.mark.parametrize("word", ["None", " none "])
async def test_none_is_read_in_any_case(hass, entry, word):
    await act(hass, "create_timer", start="07:00", end=word, last_date=word)
    [timer] = await listed(hass)
    assert (timer["end"], timer["last_date"]) == (None, None)
