"""The commands of the Entities view that set ids, import them and undo withdrawals."""

import pytest

from custom_components.gateway_bridge.serve.withdrawals import async_forget_withdrawals
from tests.common import issues
from tests.guards.contracts import PUMP, SPARE, Gem
from tests.guards.fixtures import addon, admin, api, name, serve_api
from tests.serve.common import complaints
from tests.served_ids.common import PRIVATE, ids, old_id, set_id, shown
from tests.simulators.gem import GemSimulator
from tests.systems.gem.common import connect_as

__all__ = ["addon", "admin", "api", "name", "serve_api"]


async def send(socket, api, entity_id, served_id, **more):
    fields = {"entity_id": entity_id, "id": f" {served_id} "}
    return await socket.call(
        "entities/set", config_entry_id=api.entry_id, fields=fields, **more
    )


async def test_only_the_conflict_that_was_shown_is_replaced(api, open_socket):
    socket = await open_socket()
    wanted = old_id(api)
    assert await send(socket, api, PUMP, wanted) == {}
    [seen] = (await send(socket, api, PRIVATE, wanted))["conflicts"]
    assert (seen["entity_id"], seen["held_by"]) == (PRIVATE, PUMP)

    await set_id(api, SPARE, wanted, replace=True)
    [new] = (await send(socket, api, PRIVATE, wanted, replace=[seen]))["conflicts"]
    assert (new["held_by"], (await ids(api))[SPARE]) == (SPARE, wanted)
    assert await send(socket, api, PRIVATE, wanted, replace=[new]) == {}
    assert (await shown(api))[wanted] == "Private"


async def test_an_id_that_another_tab_set_is_not_changed_unseen(api, open_socket):
    socket = await open_socket()
    await set_id(api, PUMP, old_id(api), name="Theirs")
    now = (await send(socket, api, PUMP, old_id(api, 41)))["assignment"]
    assert (now["name"], (await ids(api))[PUMP]) == ("Theirs", old_id(api))
    assert await send(socket, api, PUMP, old_id(api, 41), opened=now) == {}
    assert (await ids(api))[PUMP] == old_id(api, 41)


@pytest.mark.parametrize("name", ["gem"])
@pytest.mark.parametrize(
    ("fields", "field", "key"),
    [
        ({"id": "twelve"}, "id", "invalid_id"),
        ({"channel": "2"}, "channel", "invalid_channel"),
        ({"name": "x" * 256}, "name", "invalid_text"),
        ({"entity_id": "switch.gone"}, None, "id_no_entity"),
    ],
)
async def test_a_wrong_field_is_named(api, open_socket, caplog, fields, field, key):
    error = await (await open_socket()).error(
        "entities/set",
        config_entry_id=api.entry_id,
        fields={"entity_id": PUMP, "id": "12"} | fields,
    )
    assert error["translation_key"] == key
    assert error["translation_placeholders"].get("field") == field
    assert complaints(caplog) == []


async def test_an_import_replaces_only_what_its_preview_showed(
    hass, admin, open_socket, socket_enabled
):
    async with GemSimulator() as gem:
        source = await connect_as(hass, gem)
        api = Gem(admin)
        api.attach(await admin.serve("gem", entities=[PUMP]))
        socket = await open_socket()
        await socket.call("entities/subscribe")
        [offered] = (await socket.event())["details"]["sources"]
        assert offered["config_entry_id"] == source.entry_id
        await socket.call("entities/list", config_entry_id=api.entry_id)

        async def run(**fields):
            return await socket.call(
                "entities/import",
                config_entry_id=api.entry_id,
                source_entry_id=source.entry_id,
                **fields,
            )

        preview = await run(dry_run=True)
        assert (preview["conflicts"], preview["is_imported"]) == ([], False)
        assert {row["table"] for row in preview["taken"]} == {"zone", "macro"}
        guarded = [r["id"] for r in preview["skipped"] if r["reason"] == "set_by_name"]
        assert guarded == [19, 20, 21, 22]

        await set_id(api, PUMP, 14)
        changed = await run(dry_run=False, replace=preview["conflicts"])
        assert not changed["is_imported"]
        assert await ids(api) == {PUMP: 14}
        assert (await run(dry_run=False, replace=changed["conflicts"]))["is_imported"]
        assert (await ids(api))[changed["conflicts"][0]["entity_id"]] == 14


@pytest.mark.parametrize("name", ["ihost"])
async def test_a_withdrawal_is_undone_but_not_an_exclusion(hass, api, open_socket):
    entry = hass.config_entries.async_get_entry(api.entry_id)
    serials = await ids(api)
    for entity_id in (PUMP, SPARE):
        await api.ok("DELETE", f"{api.listing}/{serials[entity_id]}")
    async_forget_withdrawals(hass, entry, [SPARE])
    socket = await open_socket()
    target = {"config_entry_id": api.entry_id}

    for _tab in range(2):
        await socket.call("entities/restore", **target, entity_id=PUMP)
    error = await socket.error("entities/restore", **target, entity_id=SPARE)
    assert error["translation_key"] == "excluded_since"
    await hass.async_block_till_done()
    assert issues(hass, "entity_withdrawn") == []
    await hass.config_entries.async_reload(api.entry_id)
    devices = await shown(api)
    assert serials[PUMP] in devices
    assert serials[SPARE] not in devices
