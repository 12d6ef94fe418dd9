"""The served API's login codes."""

import re

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.gateway_bridge.protocols.gem.server import login
from homeassistant.exceptions import HomeAssistantError
from tests.serve.common import coming_from, complaints

from .common import change_account

NO_EMAIL = "2FA is enabled but user has no email address"
WRONG = {"error": "unauthorized", "message": "two factor fail"}


@pytest.fixture
async def api(hass, clock, serve_gem, phone):
    api = await serve_gem()
    await change_account(
        hass, api.entry, "panel", two_factor=True, notify_action="notify.phone"
    )
    return api


@pytest.fixture
def ask(api, phone):
    async def ask():
        assert (await api.log_in())["error"] == "two_factor_auth"
        return phone[-1].data["message"].split()[0]

    return ask


async def test_code_works_once_in_any_letter_case(api, ask):
    code = await ask()
    assert re.fullmatch("[A-HJKMNP-Z2-9]{6}", code)
    assert "token" in await api.log_in(two_factor_token=f" {code.lower()} ")
    assert await api.log_in(two_factor_token=code) == WRONG


@pytest.mark.parametrize(
    ("seconds", "guesses", "opens"), [(299, 4, True), (300, 0, False), (0, 5, False)]
)
async def test_code_expires_after_five_minutes_or_five_wrong_tries(
    api, ask, clock, seconds, guesses, opens
):
    code = await ask()
    clock.now += seconds
    for guess in range(guesses):
        with coming_from(f"192.168.1.{guess}"):
            assert await api.log_in(two_factor_token="000000") == WRONG
    assert ("token" in await api.log_in(two_factor_token=code)) is opens


async def test_code_from_a_clock_that_ran_ahead_ends_with_the_correction(
    api, ask, clock, monkeypatch
):
    code = await ask()
    monkeypatch.setattr(login, "time", lambda: clock.now - 86400)
    assert await api.log_in(two_factor_token=code) == WRONG


async def test_new_code_or_password_invalidates_the_old_code(hass, api, ask):
    first = await ask()
    second = await ask()
    assert await api.log_in(two_factor_token=first) == WRONG
    await change_account(
        hass, api.entry, "panel", password="new", notify_action="notify.phone"
    )
    assert await api.log_in(password="new", two_factor_token=second) == WRONG


async def test_wrong_password_neither_sends_nor_uses_up_a_code(api, ask, phone):
    code = await ask()
    for more in ({}, {"two_factor_token": code}):
        reply = await api.log_in(password="wrong", **more)
        assert reply["message"] == "invalid credential"
    assert len(phone) == 1
    assert "token" in await api.log_in(two_factor_token=code)


async def test_sending_codes_is_rate_limited(api, ask, phone, clock):
    for _ in range(8):
        code = await ask()
    assert len(phone) == 5
    assert "token" in await api.log_in(two_factor_token=code)
    assert (await api.log_in())["error"] == "too_many_requests"
    clock.now += int(api.headers["Retry-After"])
    await ask()
    assert len(phone) == 6


async def test_missing_notifier_does_not_count_against_the_rate_limit(hass, api, ask):
    async_mock_service(hass, "notify", "gone")
    await change_account(hass, api.entry, "panel", notify_action="notify.gone")
    hass.services.async_remove("notify", "gone")
    for _ in range(7):
        assert (await api.log_in())["message"] == NO_EMAIL
    await change_account(hass, api.entry, "panel", notify_action="notify.phone")
    assert await ask()


async def test_notifier_cannot_be_cleared_but_may_be_down(hass, api):
    step = await change_account(hass, api.entry, "panel")
    assert step["errors"] == {"notify_action": "notify_required"}

    hass.services.async_remove("notify", "phone")
    fields = {"notify_action": "notify.phone", "password": "new"}
    step = await change_account(hass, api.entry, "panel", **fields)
    assert step["reason"] == "reconfigure_successful"


async def test_code_goes_to_an_email_address_or_a_notify_entity(hass, api, ask, phone):
    fields = {"notify_action": "notify.phone", "email": "a@example.com"}
    await change_account(hass, api.entry, "panel", **fields)
    await ask()
    assert phone[0].data["target"] == ["a@example.com"]

    hass.states.async_set("notify.tablet", "unknown")
    sent = async_mock_service(hass, "notify", "send_message")
    await change_account(hass, api.entry, "panel", notify_action="notify.tablet")
    await api.log_in()
    assert sent[0].data["entity_id"] == "notify.tablet"


async def test_failed_delivery_logs_no_code(hass, api, caplog):
    async def fail(call):
        raise HomeAssistantError(call.data["message"])

    hass.services.async_register("notify", "phone", fail)
    assert (await api.log_in())["message"] == NO_EMAIL
    assert complaints(caplog) == [
        "notify.phone could not deliver a login code: HomeAssistantError"
    ]
