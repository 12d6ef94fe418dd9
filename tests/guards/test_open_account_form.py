"""An account's form that stays open while a caller changes the account."""

import pytest

pytestmark = pytest.mark.parametrize("name", ["izot"])


@pytest.fixture
async def submit(hass, api):
    """Open ann's form, and return a function that submits it."""
    entry = api.admin.entry(api.entry_id)
    flows = hass.config_entries.subentries
    [ann] = (
        key for key, subentry in entry.subentries.items() if subentry.title == "ann"
    )
    step = await flows.async_init(
        (api.entry_id, "account"), context={"source": "reconfigure", "subentry_id": ann}
    )
    return lambda **fields: flows.async_configure(step["flow_id"], fields)


async def test_saving_keeps_the_callers_changes(api, submit):
    path = f"/api/users/{api.ids['ann']}/"
    change = {"username": "anne", "is_staff": True, "first_name": "Anne"}
    await api.ok("PATCH", path, change | {"password": "new"})

    await submit(username="ann", is_staff=False, is_active=True, read_only=True)

    assert change.items() <= (await api.ok("GET", path, secret="anne:new")).items()
    assert api.denied(await api.send("PATCH", path, {}, secret="anne:new"))


async def test_form_aborts_if_the_account_was_deleted(api, submit):
    await api.ok("DELETE", f"/api/users/{api.ids['ann']}/")
    step = await submit(username="ann", password="new")
    assert step["reason"] == "account_removed"
