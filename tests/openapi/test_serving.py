"""Where and to whom the OpenAPI documents are served, and when they are built."""

import asyncio
from importlib import import_module
import json
import re
import subprocess
import sys
import threading

import pytest

from custom_components.gateway_bridge.protocols.serving import Route
from tests.guards.admin import routes_of, served_of
from tests.manual import ROOT
from tests.serve.common import coming_from

from .document import PATH, Document


def describing(api):
    return import_module(served_of(api).server.openapi_module)


async def test_each_port_serves_it_without_credentials_under_its_own_url(api):
    contents = []
    for base in api.each_mount():
        content = (await Document.fetch(api)).content
        assert content.pop("servers") == [{"url": base}]
        contents.append(content)
    assert contents[0] == contents[1]


async def test_server_url_is_the_address_that_the_caller_used(api):
    api.base = api.mounts["port"]
    reply = await api.send("GET", PATH, headers={"Host": "[fd00::1]:81"})
    assert reply.json["servers"] == [{"url": "http://[fd00::1]:81"}]
    assert not api.succeeded(await api.send("GET", PATH, headers={"Host": "[a"}))


async def test_remote_caller_is_refused(api, document):
    with coming_from("203.0.113.9"):
        for _ in api.each_mount():
            assert api.denied(await api.send("GET", PATH))


async def test_it_names_no_entity_and_is_the_same_whatever_is_exposed(
    hass, api, document
):
    text = json.dumps(document.content)
    assert not re.search(r"pump|spare|lamp\b|washer|kettle|chime", text, re.IGNORECASE)

    entry = api.admin.entry(api.entry_id)
    options = {**entry.options, "entities": ["input_boolean.private"]}
    hass.config_entries.async_update_entry(entry, options=options)
    assert await hass.config_entries.async_reload(api.entry_id)

    assert (await Document.fetch(api)).content == document.content


@pytest.mark.parametrize("name", ["gem"])
async def test_it_is_built_once_while_other_requests_are_answered(api, monkeypatch):
    module = describing(api)
    describe = module.describe
    started, may_finish = threading.Event(), threading.Event()
    builds = []

    def slowly(routes):
        builds.append(threading.current_thread())
        started.set()
        may_finish.wait(10)
        return describe(routes)

    monkeypatch.setattr(module, "describe", slowly)
    api.base = api.mounts["port"]
    leaving, *staying = (asyncio.create_task(Document.fetch(api)) for _ in range(3))
    await asyncio.to_thread(started.wait, 10)
    leaving.cancel()
    for _ in range(2):
        await api.ok("GET", api.listing)
    may_finish.set()
    await asyncio.gather(*staying)
    await Document.fetch(api)

    [thread] = builds
    assert thread is not threading.current_thread()


@pytest.mark.slow
def test_importing_the_servers_imports_no_description():
    program = """
import importlib, sys
for api in ("gem", "ihost", "izot", "open_wemo"):
    importlib.import_module(f"custom_components.gateway_bridge.protocols.{api}.server")
print([name for name in sys.modules if "gateway_bridge" in name
       and name.endswith(("openapi", "_schemas", "json_schema"))])
"""
    command = [sys.executable, "-c", f"import homeassistant{program}"]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == "[]\n"


async def test_a_route_without_a_description_cannot_go_unnoticed(api):
    routes = [*routes_of(api), Route("GET", "/api/new", None)]
    with pytest.raises(KeyError, match="GET /api/new"):
        describing(api).describe(routes)
