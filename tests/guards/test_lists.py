"""Every API's device list is compressed on request, and has an ETag for its caller's view."""

import gzip

import aiohttp
import pytest

from tests.callers.common import add_guest
from tests.common import call
from tests.serve.entities import Light, add

from .contracts import PUMP, SPARE

PATHS = {"izot": "/api/datapoints/", "open_wemo": "/api/devices?includeState=true"}


async def poll(api, tag=None, **options):
    """Request a list that shows the entities' states."""
    headers = {"If-None-Match": tag} if tag else {}
    path = PATHS.get(api.name, api.listing)
    return await api.send("GET", path, headers=headers, **options)


async def toggle(hass, entity_id):
    await call(hass, "input_boolean.toggle", entity_id)
    await hass.async_block_till_done()


async def test_unchanged_list_is_not_sent_again(hass, api):
    for _ in api.each_mount():
        first = await poll(api)
        tag = first.headers["ETag"]
        for known in (tag, tag.removeprefix("W/"), f'"other", {tag}'):
            again = await poll(api, known)
            assert (again.status, again.text, again.headers["ETag"]) == (304, "", tag)
        await toggle(hass, PUMP)
        changed = await poll(api, tag)
        assert changed.status == 200
        assert changed.text != first.text
        assert changed.headers["ETag"] != tag


async def test_etag_tells_nothing_about_entities_outside_the_scope(hass, api):
    guest = await add_guest(api, entities=[PUMP])
    tag = (await poll(api, secret=guest.secret)).headers["ETag"]
    assert (await poll(api, tag)).status == 200
    await toggle(hass, SPARE)
    await api.admin.act("set_served_id", api.entry_id, entity_id=SPARE, id=77)
    assert (await poll(api, tag, secret=guest.secret)).status == 304
    await guest.update(entities=[PUMP, SPARE])
    assert (await poll(api, tag, secret=guest.secret)).status == 200


@pytest.mark.parametrize("change", [{"enabled": False}, {"requests_per_minute": 1}])
async def test_repeated_poll_is_refused_as_soon_as_its_caller_is(api, change):
    guest = await add_guest(api)
    tag = (await poll(api, secret=guest.secret)).headers["ETag"]
    for _ in range(3):
        assert (await poll(api, tag, secret=guest.secret)).status == 304
    await guest.update(**change)
    await poll(api, tag, secret=guest.secret)
    refusal = await poll(api, tag, secret=guest.secret)
    assert "ETag" not in refusal.headers
    assert not api.succeeded(refusal)


@pytest.mark.parametrize(
    ("accepted", "is_compressed"),
    [
        ("gzip", True),
        ("br, GZIP;q=0.5, deflate", True),
        ("identity", False),
        ("gzip;q=0, deflate", False),
        ("deflate, gzip; q=0.0", False),
    ],
)
async def test_list_is_compressed_if_that_is_accepted(
    hass, serve_api, name, accepted, is_compressed
):
    lights = await add(hass, *(Light(f"Spot {number}") for number in range(8)))
    api = await serve_api(name, *lights)
    headers = api.present(api.secret) | {"Accept-Encoding": accepted}
    url = api.base + PATHS.get(name, api.listing)
    for _ in range(2):
        async with (
            aiohttp.ClientSession(auto_decompress=False) as session,
            session.get(url, headers=headers) as reply,
        ):
            body = await reply.read()
        assert ("Content-Encoding" in reply.headers) is is_compressed
        assert "Accept-Encoding" in reply.headers["Vary"]
        plain = gzip.decompress(body) if is_compressed else body
        assert plain.decode() == (await poll(api)).text
        await toggle(hass, PUMP)
