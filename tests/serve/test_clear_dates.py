"""A caller's form can remove its dates, which the frontend's date picker cannot."""

import pytest

from tests.common import add_subentry, serve


@pytest.mark.parametrize(
    ("api_name", "kind", "name", "secret"),
    [
        ("open_wemo", "key", {"name": "Guest"}, {}),
        ("izot", "account", {"username": "guest"}, {"password": "correct horse"}),
    ],
)
@pytest.mark.parametrize("clear", [True, False])
async def test_switch_removes_both_dates(hass, api_name, kind, name, secret, clear):
    entry = await serve(hass, api_name)
    dates = {"valid_from": "2030-01-01 10:00:00", "valid_until": "2031-01-01 10:00:00"}
    await add_subentry(hass, entry, kind, **name, **secret, **dates)
    [caller] = entry.subentries.values()

    flows = hass.config_entries.subentries
    context = {"source": "reconfigure", "subentry_id": caller.subentry_id}
    step = await flows.async_init((entry.entry_id, kind), context=context)
    step = await flows.async_configure(
        step["flow_id"], name | dates | {"clear_dates": clear}
    )

    assert step["reason"] == "reconfigure_successful"
    assert caller.data.keys() & {*dates, "clear_dates"} == (
        set() if clear else {*dates}
    )
