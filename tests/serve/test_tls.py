"""An own port with Home Assistant's certificate."""

import ssl

import aiohttp
import pytest

from homeassistant.config_entries import ConfigEntryState
from homeassistant.setup import async_setup_component
from tests.certificates import write_certificate
from tests.common import issues, serve, set_options

from .common import own_port


@pytest.fixture
def port():
    return own_port()


@pytest.fixture
async def get(hass, session, port, tmp_path):
    """Give Home Assistant a certificate, and return a function that calls the own port."""
    hass.loop.set_debug(False)  # Debug mode reports each failed handshake.
    pem = write_certificate(tmp_path)
    assert await async_setup_component(hass, "http", {})
    hass.http.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    hass.http.context.load_cert_chain(pem)
    trust = ssl.create_default_context(cafile=pem)

    async def get(scheme, path="/api/"):
        url = f"{scheme}://127.0.0.1:{port['port']}{path}"
        async with session.get(url, ssl=trust) as reply:
            return await reply.json()

    yield get
    for entry in hass.config_entries.async_entries():
        await hass.config_entries.async_unload(entry.entry_id)


async def test_port_follows_the_option_and_hands_out_matching_urls(hass, get, port):
    entry = await serve(hass, "izot", **port)
    for use_tls, scheme, other in ((True, "https", "http"), (False, "http", "https")):
        await set_options(hass, entry, advanced={**port, "ssl": use_tls})

        root = f"{scheme}://127.0.0.1:{port['port']}"
        assert (await get(scheme))["devices"] == f"{root}/api/devices/"
        with pytest.raises(aiohttp.ClientError):
            await get(other)
        form = await hass.config_entries.options.async_init(entry.entry_id)
        assert f"`{root}`" in form["description_placeholders"]["urls"]


async def test_leaving_the_option_out_keeps_tls_while_there_is_a_port(hass, get, port):
    entry = await serve(hass, "izot", **port, ssl=True)
    await set_options(hass, entry, **port)
    assert await get("https")

    await set_options(hass, entry)
    assert entry.options.keys().isdisjoint({"port", "ssl"})


async def test_lost_certificate_is_a_repair_and_never_plain_http(hass, get, port):
    entry = await serve(hass, "izot", **port, ssl=True)
    hass.http.context = None

    await hass.config_entries.async_reload(entry.entry_id)

    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert "no certificate" in entry.reason
    assert [issue.translation_key for issue in issues(hass)] == ["no_certificate"]
    with pytest.raises(aiohttp.ClientConnectorError):
        await get("http")

    await set_options(hass, entry, **port, ssl=False)
    assert await get("http")
    assert not issues(hass)


async def test_form_refuses_tls_without_a_certificate(hass, port):
    entry = await serve(hass, "gem")
    step = await set_options(hass, entry, **port, ssl=True)
    assert step["errors"] == {"ssl": "no_certificate"}


async def test_form_refuses_tls_without_a_port(hass, get):
    entry = await serve(hass, "gem")
    step = await set_options(hass, entry, ssl=True)
    assert step["errors"] == {"port": "ssl_needs_port"}


async def test_ihost_port_with_tls_cannot_be_announced(hass, get, port):
    entry = await serve(hass, "ihost")
    step = await set_options(hass, entry, **port, ssl=True, announce=True)
    assert step["errors"] == {"ssl": "announce_needs_http"}
