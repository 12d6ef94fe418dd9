"""A WeMo in a real Home Assistant, which runs the newest pywemo."""

from .harness import DOMAIN, wait_until

SWITCH = "switch.washing_machine"
CALENDAR = "calendar.washing_machine_timers"
EVENT = {
    "summary": "Night <&> 🧺",
    "dtstart": "2020-01-06T23:00:00",
    "dtend": "2020-01-07T05:00:00",
    "rrule": "FREQ=WEEKLY;BYDAY=MO,TH",
}


async def test_plug_switches_pushes_and_keeps_its_timer_across_a_restart(
    plug, fresh_hass
):
    hass = fresh_hass

    async def subscribed():
        await plug.events.delivered()
        return len(plug.events.subscriptions) == 2

    flow = await hass.config_flow()
    await flow.choose("wemo")
    await flow.submit(host=plug.address)
    await hass.wait_for_state(SWITCH, "off")
    await wait_until(subscribed, what="the subscriptions")

    await hass.call("switch.turn_on", entity_id=SWITCH)
    assert plug.on
    plug.faults.add("GetInsightParams")  # Polls fail now, so only events arrive.
    await plug.press()
    await hass.wait_for_state(SWITCH, "off")
    plug.faults.clear()

    await hass.ws("calendar/event/create", entity_id=CALENDAR, event=EVENT)
    later = EVENT | {"dtend": "2020-01-07T06:00:00"}
    await hass.ws("calendar/event/update", entity_id=CALENDAR, uid="1", event=later)

    await hass.stop()
    assert not plug.events.subscriptions
    await hass.start()
    await hass.wait_for_state(CALENDAR, message=EVENT["summary"])
    await hass.wait_for_state("sensor.washing_machine_energy", "12.0")
    await wait_until(subscribed, what="the new subscriptions")
    found = await hass.call(
        f"{DOMAIN}.list_timers", entity_id=SWITCH, return_response=True
    )
    [timer] = found[SWITCH]["timers"]
    assert (timer["end"], timer["days"]) == ("06:00:00", ["mon", "thu"])
    await hass.ws("calendar/event/delete", entity_id=CALENDAR, uid="1")
    assert plug.rules.rows("RULES") == []
