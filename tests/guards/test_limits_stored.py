"""The limits on how much callers can store."""

import json
import re

import pytest

from homeassistant.config_entries import SOURCE_USER

from .contracts import TIMER, card_body
from .limits import discovery, little_memory, needs_linux, refusal, tries

pytestmark = needs_linux


@tries("iHost cards", "iHost cameras", "Accounts", "Timers of one plug")
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "item", "existing", "limit"),
    [
        ("ihost", "card", 2, 100),
        ("ihost", "camera", 1, 50),
        ("izot", "user", 3, 100),
        ("open_wemo", "timer", 2, 100),
    ],
)
async def test_stored_item_past_the_limit_is_refused(api, file, item, existing, limit):
    def request(name):
        match item:
            case "card":
                return "POST", "/open-api/v2/rest/ui/cards", card_body(name)
            case "camera":
                return "POST", api.listing, api.camera(name)
            case "user":
                return "POST", "/api/users/", {"username": name, "password": name}
        return "POST", f"{api.listing}/{api.ids['Pump']}/timers", TIMER

    with little_memory():
        for number in range(existing, limit):
            await api.ok(*request(f"n{number}"))
        before = file.read_bytes()
        assert re.search(rf"\b{limit}\b", (await refusal(api, *request("more"))).text)
    assert file.read_bytes() == before


@tries("Accounts")
@pytest.mark.parametrize("name", ["gem"])
async def test_form_refuses_an_account_past_the_limit(hass, api):
    with little_memory():
        for number in range(1, 100):
            secret = await api.admit(f"n{number}")
        step = await hass.config_entries.subentries.async_init(
            (api.entry_id, "account"), context={"source": SOURCE_USER}
        )
        assert step.get("reason") == "too_many_accounts"
        await api.ok("GET", api.listing, secret=secret)


@tries("iHost devices that callers add")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize(
    ("devices", "channels", "words"),
    [(500, 1, "500 in all"), (20, 250, "5000 in all")],
    ids=["devices", "capabilities"],
)
async def test_external_device_past_the_limit_is_refused(
    api, file, devices, channels, words
):
    def strip(name, count):
        entries = [
            api.addon.capability("toggle", name=str(channel))
            for channel in range(count)
        ]
        return api.endpoint(name, capabilities=entries, state={})

    for device in ("Kettle", "Toaster", "Door"):
        await api.ok("DELETE", f"{api.listing}/{api.ids[device]}")
    strips = [strip(f"n{number}", channels) for number in range(devices)]
    one_more = discovery(api, strip("more", 1))

    with little_memory():
        for half in (strips[::2], strips[1::2]):
            added = await api.ok(*discovery(api, *half))
        before = file.read_bytes()
        assert words in (await refusal(api, *one_more)).text
        assert file.read_bytes() == before

        # Add-ons register again at each start, and a removal makes room.
        await api.ok(*discovery(api, strips[0]))
        serial = added["payload"]["endpoints"][0]["serial_number"]
        await api.ok("DELETE", f"{api.listing}/{serial}")
        await api.ok(*one_more)


async def repeat_last_change(hass, api, file, until):
    """Fill the journal by editing its file, which is far quicker than by requests."""
    entry = api.admin.entry(api.entry_id)
    assert await hass.config_entries.async_unload(entry.entry_id)
    content = json.loads(file.read_bytes())
    journal = content["data"]["journal"]
    last = max(journal.values(), key=lambda change: change["number"])
    journal |= {f"copy {number}": last for number in range(len(journal), until)}
    file.write_text(json.dumps(content))
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()


@tries("Entities withdrawn and users changed through an API")
@pytest.mark.parametrize("name", ["ihost", "izot", "open_wemo"])
async def test_change_past_the_hourly_limit_is_refused(hass, api, file, clock):
    def change(subject):
        if api.name == "izot":
            return "POST", "/api/users/", {"username": subject, "password": subject}
        return "DELETE", f"{api.listing}/{api.ids[subject]}"

    await api.ok(*change("Spare"))
    await repeat_last_change(hass, api, file, until=1999)
    with little_memory():
        await api.ok(*change("Lamp"))
        before = await api.read()
        clock.passed = 3599
        reply = await api.send(*change("Pump"))
        assert not api.succeeded(reply)
        assert "at most 2000 such changes in an hour" in reply.text
        assert await api.read() == before
        if api.name == "izot":  # A user who was already changed does not count again.
            await api.ok("PATCH", f"/api/users/{api.ids['ann']}/", {"last_name": "B"})

        clock.passed = 3601
        await api.ok(*change("Pump"))
