"""The limits on the request history, denial events and iHost debug logs."""

from collections import Counter

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.serve.common import coming_from

from .limits import MB, discovery, little_memory, needs_linux, report, tries

pytestmark = needs_linux


async def history(api, **filters):
    found = await api.admin.act("request_history", api.entry_id, limit=9999, **filters)
    return found["requests"]


@tries("Request history")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["open_wemo"])
async def test_history_drops_the_oldest_row_of_each_kind(api):
    kinds = [
        ("POST", f"{api.listing}/{api.ids['Pump']}/on", None),
        ("POST", f"{api.listing}/{api.ids['Pump']}/on", api.secret),
        ("GET", api.listing, api.secret),
    ]
    with little_memory():
        for method, path, secret in kinds:
            for address, count in (("127.0.0.2", 1), ("127.0.0.3", 500)):
                with coming_from(address):
                    for _ in range(count):
                        await api.send(method, path, secret=secret)
        rows = await history(api)
    assert Counter((row["method"], row["status"], row["address"]) for row in rows) == {
        ("POST", 401, "127.0.0.3"): 500,
        ("POST", 200, "127.0.0.3"): 500,
        ("GET", 200, "127.0.0.3"): 500,
    }


@tries("Denial events")
async def test_denial_past_the_limit_fires_no_event(hass, api, clock):
    events = async_capture_events(hass, "gateway_bridge_request_denied")
    with little_memory():
        for minutes in (1, 2):
            for _ in range(121):
                assert api.denied(await api.send("GET", api.listing, secret=None))
            assert len(events) == 120 * minutes
            assert len(await history(api, denied_only=True)) == 121 * minutes
            await api.ok("GET", api.listing)
            clock.passed += 60


async def read_log(api, serial):
    """Return the message ids in a device's log, oldest first, and the rows' bytes."""
    path = f"/open-api/v2/rest/thirdparty/debug-log/{serial}?type=event_log&order=asc"
    path += "&start_time=2000-01-01T00:00:00.000Z&from_index="
    ids = []
    size = 0
    while rows := (page := await api.send("GET", f"{path}{len(ids)}")).json:
        ids += [row["message_id"] for row in rows]
        size += len(page.text.encode()) - len("[]") - (len(rows) - 1)
    return ids, size


async def send_as(api, message_id, request):
    request[2]["event"]["header"]["message_id"] = message_id
    await api.ok(*request)


@tries("iHost debug logs")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["ihost"])
async def test_full_debug_log_drops_its_oldest_row(api):
    sent = [f"m{number}" for number in range(3001)]
    request = report(api, "DeviceOnlineChangeReport", {"online": True})
    with little_memory():
        for message_id in sent:
            await send_as(api, message_id, request)
        assert (await read_log(api, api.ids["Kettle"]))[0] == sent[1:]
        assert len((await read_log(api, api.ids["Toaster"]))[0]) == 1


@tries("iHost debug logs")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["ihost"])
async def test_debug_logs_stay_within_their_total_size(api):
    # Each registration leaves a row of about 9 KB in the log of each of its devices.
    request = discovery(
        api, *(api.addon.endpoint(f"n{number}") for number in range(50))
    )
    added = (await api.ok(*request))["payload"]["endpoints"]
    sent = [f"m{number}" for number in range(45)]
    with little_memory():
        for message_id in sent:
            await send_as(api, message_id, request)
        logs = [await read_log(api, endpoint["serial_number"]) for endpoint in added]
        quiet = [await read_log(api, api.ids[name]) for name in ("Kettle", "Toaster")]
    assert 15.9 * MB < sum(size for _, size in logs + quiet) <= 16 * MB
    assert all(ids == sent[-len(ids) :] for ids, _ in logs)
    assert all(ids for ids, _ in quiet)
