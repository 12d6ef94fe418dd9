"""Custom cards."""

from custom_components.gateway_bridge.protocols.ihost.server import cards
from tests.common import call

from .common import CARD, PAGE, both_versions, reload, revoke_oldest


def layout(*sizes, src=PAGE, **more):
    dimensions = [{"src": src, "size": size} for size in sizes]
    return {"dimensions": dimensions, "default": sizes[0]} | more


async def create(client, card=CARD):
    return (await client.request("POST", "ui/cards", card))["data"]["id"]


async def listed(client):
    return (await client.request("GET", "ui/cards"))["data"]


@both_versions
async def test_card_can_be_created_changed_and_deleted(hass, caller, version):
    client = caller.speaking(version)
    assert await listed(client) == []
    web = layout("2×1", "1×1", drawer_component={"src": PAGE})
    card = {"label": "Heat", "web_settings": web, "cast_settings": layout("2x2")}
    card_id = await create(client, card)
    assert await listed(client) == [
        {
            "id": card_id,
            "label": "Heat",
            "web_settings": web | {"used": "2×1"},
            "cast_settings": layout("2×2", used="2×2"),
            "app_name": "Panel",
            "appName": "Panel",
        }
    ]

    change = {"label": "Cold", "web_settings": {"used": "1×1", "src": f"{PAGE}/small"}}
    assert await client.error("PUT", f"ui/cards/{card_id}", change) == 0
    await reload(hass, caller.entry)
    target = {"config_entry_id": caller.entry.entry_id}
    [shown] = (await call(hass, "list_cards", response=True, **target))["cards"]
    assert (shown["label"], shown["size"]) == ("Cold", "1x1")
    assert (shown["url"], shown["cast_url"]) == (f"{PAGE}/small", PAGE)

    assert await client.error("DELETE", f"ui/cards/{card_id}") == 0
    assert await client.error("DELETE", f"ui/cards/{card_id}") == 400
    await call(hass, "delete_card", card_id=await create(client), **target)
    assert await listed(client) == []


async def test_only_the_owner_or_its_relinked_app_can_change_a_card(hass, caller):
    path = f"ui/cards/{await create(caller)}"
    other = await caller.other(hass)
    assert await listed(other) == await listed(caller)
    assert await other.error("PUT", path, {"label": "Mine"}) == 406
    await revoke_oldest(hass, caller.entry)
    assert await other.error("DELETE", path) == 406
    assert await (await caller.other(hass, "Panel")).error("DELETE", path) == 0


async def test_invalid_or_excess_cards_are_refused(caller, monkeypatch):
    path = f"ui/cards/{await create(caller)}"
    before = await listed(caller)
    script = "javascript:alert(1)"
    for web in (
        None,
        layout("2×2"),
        layout("1×1", "1x1"),
        layout("1×1", default="2×1"),
        layout("1×1", dimensions=[]),
        layout("1×1", src=script),
        layout("1×1", drawer_component={"src": script}),
    ):
        assert await caller.error("POST", "ui/cards", {"web_settings": web}) == 400
    for change in (
        {"web_settings": {}},
        {"web_settings": {"used": "2×1"}, "label": "Wide"},
        {"web_settings": {"src": script}},
        {"web_settings": {"src": f"{PAGE}2"}, "cast_settings": {"src": PAGE}},
    ):
        assert await caller.error("PUT", path, change) == 400
    monkeypatch.setattr(cards, "MAX_CARDS", 1)
    assert await caller.error("POST", "ui/cards", CARD) == 400
    assert await listed(caller) == before
