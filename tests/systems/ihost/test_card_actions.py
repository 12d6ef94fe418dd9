"""The custom cards of a connected iHost."""

import pytest
import voluptuous as vol

from homeassistant.core import Context
from homeassistant.exceptions import (
    HomeAssistantError,
    ServiceValidationError,
    Unauthorized,
)
from tests.common import call
from tests.systems.ihost.connect.common import connect, until_reauth

PAGE = "http://127.0.0.1/page"
OTHER = "https://127.0.0.1/other"


@pytest.fixture
async def act(hass, ihost, request):
    ihost.version = getattr(request, "param", 2)
    entry = await connect(hass, ihost)

    async def act(action, **data):
        return await call(
            hass, action, response=True, config_entry_id=entry.entry_id, **data
        )

    act.entry = entry
    return act


@pytest.mark.parametrize("act", [1, 2], indirect=True)
async def test_a_card_is_created_changed_and_deleted(act):
    fields = {"label": "Energy", "url": PAGE, "cast_url": PAGE, "drawer_url": OTHER}
    made = await act("set_card", **fields)
    card = made | fields | {"size": "2x1", "app_name": "Home Assistant"}
    assert await act("list_cards") == {"cards": [card]}
    for change in (
        {"url": OTHER},
        {"size": "1x1"},
        {"label": "Power", "cast_url": OTHER, "drawer_url": OTHER},
        {"size": "2x1", "url": PAGE},
        {},
    ):
        assert await act("set_card", **made, **change) == made
        card |= change
        assert await act("list_cards") == {"cards": [card]}
    assert await act("delete_card", **made) == made
    assert await act("list_cards") == {"cards": []}


async def test_bad_input_changes_nothing(act, ihost):
    made = await act("set_card", url=PAGE, size="1\N{MULTIPLICATION SIGN}1")
    before = await act("list_cards")
    bad_urls = ("javascript:alert(1)", "ftp://127.0.0.1/", "/page", "http://")
    for fields in (
        {"label": "No address"},
        {"card_id": "unknown", "label": "x"},
        made | {"drawer_url": PAGE},
        made | {"cast_url": PAGE},
        *(
            {"url": PAGE, name: url}
            for name in ("url", "cast_url", "drawer_url")
            for url in bad_urls
        ),
    ):
        with pytest.raises(ServiceValidationError):
            await act("set_card", **fields)
    with pytest.raises(vol.Invalid):
        await act("set_card", url=PAGE, size="2x2")
    with pytest.raises(HomeAssistantError, match="card does not exist"):
        await act("delete_card", card_id="unknown")
    assert await act("list_cards") == before


async def test_another_apps_card_cannot_be_changed_or_deleted(act, ihost):
    made = await act("set_card", url=PAGE)
    ihost.cards[made["card_id"]]["appName"] = "Node-RED"
    for action, fields in (("set_card", {"label": "Mine"}), ("delete_card", {})):
        with pytest.raises(HomeAssistantError) as caught:
            await act(action, **made, **fields)
        assert caught.value.translation_key == "ihost_not_owner"


@pytest.mark.parametrize(
    ("action", "fields"), [("list_cards", {}), ("set_card", {"url": PAGE})]
)
async def test_a_success_without_data_is_an_invalid_reply(act, ihost, action, fields):
    ihost.fail_next(0, suffix="/cards")
    with pytest.raises(HomeAssistantError) as caught:
        await act(action, **fields)
    assert caught.value.translation_key == "invalid_reply"


async def test_a_revoked_token_starts_reauth(hass, act, ihost):
    ihost.tokens.clear()
    with pytest.raises(HomeAssistantError):
        await act("list_cards")
    await until_reauth(hass, act.entry)


async def test_card_actions_need_an_administrator(act, ihost, hass_read_only_user):
    context = Context(user_id=hass_read_only_user.id)
    for action, fields in (
        ("set_card", {"url": PAGE}),
        ("list_cards", {}),
        ("delete_card", {"card_id": "1"}),
    ):
        with pytest.raises(Unauthorized):
            await act(action, context=context, **fields)
    assert not any("/cards" in request.path for request in ihost.requests)
