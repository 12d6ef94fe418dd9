"""GEM in a real Home Assistant: connected, served, and through a restart of each."""

import pytest

from tests.simulators.gem import PASSWORD, GemSimulator

from .harness import DOMAIN, wait_until

COFFEE = "switch.kitchen_coffee_machine"
DOOR = "lock.living_room_front_door"
PUMP = "input_boolean.pump"
LOGIN = {"username": "panel", "password": "correct horse"}


@pytest.fixture(scope="module")
def configuration():
    return f"""
notify:
input_boolean:
  pump:
    name: Pump
script:
  stop_pump:
    alias: Stop pump
    sequence:
      action: input_boolean.turn_off
      entity_id: {PUMP}
"""


async def test_two_factor_connection_reauthenticates_after_gem_restarts(hass):
    async with GemSimulator() as gem:
        flow = await (await hass.config_flow()).choose("gem")
        await flow.submit(host=gem.address, username="owner", password=PASSWORD)
        await flow.submit(two_factor_token=gem.mailbox.pop().code.lower())
        await hass.wait_for_entry(entry_id := flow.entry_id)
        await hass.call("lock.unlock", entity_id=DOOR)
        assert gem.zone("front_door")["state"] == "unlocked"
        await hass.call(
            f"{DOMAIN}.run_macro", config_entry_id=entry_id, macro="Good Night"
        )
        await hass.wait_for_state(DOOR, "locked")

        gem.restart()
        gem.zone("coffee_machine")["state"] = "on"
        await hass.call("homeassistant.update_entity", entity_id=COFFEE)
        flow = await hass.pending_flow("reauth")
        assert gem.mailbox == []
        await flow.submit(username="owner")
        await flow.submit(two_factor_token=gem.mailbox.pop().code)
        await hass.wait_for_state(COFFEE, "on")
        [problem] = hass.log.take_problems()
        assert "Authentication failed" in problem

        await hass.remove_entry(entry_id)
        assert gem.sessions == {}


async def test_served_api_keeps_zones_and_history_across_a_restart(hass):
    headers = {}

    async def api(path, body=None):
        url = f"{hass.url}/api/{DOMAIN}/gem/api/{path}"
        method = "POST" if body else "GET"
        async with hass.session.request(
            method, url, json=body, headers=headers
        ) as reply:
            return await reply.json()

    async def log_in():
        assert (await api("token", LOGIN))["error"] == "two_factor_auth"
        [notice] = await wait_until(lambda: hass.ws("persistent_notification/get"))
        code = notice["message"].split()[0]
        reply = await api("token", LOGIN | {"two_factor_token": code})
        headers["Authorization"] = f"Bearer {reply['token']}"

    entry_id = await hass.serve("gem", entities=[PUMP, "script.stop_pump"])
    flow = await hass.subentry_flow(entry_id, "account")
    await flow.submit(
        **LOGIN, two_factor=True, notify_action="notify.persistent_notification"
    )
    await log_in()
    [pump] = await api("data/zone")
    await api("control/command", {"zone": pump["id"], "action": "on"})
    assert await api("data/zone") == [pump | {"state": "on"}]
    assert await api("control/macro", {"macro": "stop_pump"}) == {"success": True}
    await hass.wait_for_state(PUMP, "off")

    await hass.stop()
    await hass.start()
    assert (await api("me"))["message"] == "invalid session"
    await log_in()
    assert await api("data/zone") == [pump]
    history = await hass.call(
        f"{DOMAIN}.request_history",
        config_entry_id=entry_id,
        denied_only=True,
        return_response=True,
    )
    assert [row["reason"] for row in history["requests"]] == [
        "2fa_required",
        "invalid_session",
        "2fa_required",
    ]
