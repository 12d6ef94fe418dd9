"""Third-party programs accept the OpenAPI documents, and can work from them."""

import asyncio
from base64 import b64encode
import json
import os
from pathlib import Path

import pytest

from custom_components.gateway_bridge.protocols.serving.limits import LoginThrottle
from tests.guards.contracts import Api
from tests.manual import ROOT

from .document import PATH

pytestmark = pytest.mark.slow

TOOLS = ROOT / ".venv" / "openapi" / "bin"
CLIENTS = Path(__file__).parent / "clients"
EXCLUDED_OPERATIONS = "^(log_out|reboot|stream_events)"
"""These would end the fuzzer's own access, or never finish."""
EXCLUDED_CHECKS = {
    # The tables' write methods are allowed, but are not implemented.
    "gem": "allow_header_conformance",
    # A refusal has status 200.
    "ihost": "ignored_auth,missing_required_header,use_after_free",
    # A missing login gets status 403, not 401.
    "izot": "missing_required_header",
    # A wrong method gets status 404, not 405.
    "open_wemo": "unsupported_method",
}
"""The checks that an API fails by design, because the gateway that it copies does."""
# The servers accept more forms than they document, and whether a well-formed request
# is valid depends on the device. test_conformance.py checks the request schemas.
DATA_CHECKS = "negative_data_rejection,positive_data_acceptance"


@pytest.fixture
def run(tmp_path):
    """Return a function that runs a tool, and asserts that it succeeds."""

    async def run_tool(name, *arguments):
        process = await asyncio.create_subprocess_exec(
            TOOLS / name,
            *arguments,
            cwd=tmp_path,
            # Without the rest of the environment, no proxy is used.
            env={
                "PATH": f"{TOOLS}{os.pathsep}{os.defpath}",
                "PYTHONPATH": str(tmp_path),
            },
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
        )
        try:
            output = (await process.communicate())[0].decode()
        finally:
            if process.returncode is None:
                process.kill()
        assert process.returncode == 0, output
        return output

    return run_tool


async def test_document_is_valid_openapi(document, run, tmp_path):
    (tmp_path / "openapi.json").write_text(json.dumps(document.content))
    output = await run("openapi-spec-validator", "--schema", "3.1", "openapi.json")
    assert output == "openapi.json: OK\n"


async def test_generated_client_switches_a_light(hass, api, document, run):
    await run(
        "openapi-python-client",
        *("generate", "--url", api.base + PATH, "--fail-on-warning"),
        *("--meta", "none", "--output-path", "generated"),
    )
    [server] = document.content["servers"]
    secret = api.secret
    if api.name == "izot":
        secret = b64encode(secret.encode()).decode()
    assert hass.states.get("light.lamp").state == "off"

    await run("python", "-P", CLIENTS / f"{api.name}.py", server["url"], secret)

    assert hass.states.get("light.lamp").state == "on"


@pytest.fixture
def _no_other_connections(hass, api, monkeypatch):
    """Keep the server from connecting to an address that the fuzzer has made up."""
    connect = hass.loop.sock_connect
    known = {("127.0.0.1", api.port), ("127.0.0.1", api.addon.port)}

    async def guarded(sock, address):
        if address[:2] not in known:
            raise ConnectionRefusedError
        await connect(sock, address)

    monkeypatch.setattr(hass.loop, "sock_connect", guarded)


def fuzzer_settings(api):
    """Return a schemathesis.toml with real ids, so that requests reach the handlers."""

    def ids(name):
        known = json.dumps(api.ids.get(name, 0))
        return f'{{ "path.id" = {known}, "path.serial" = {known} }}'

    return f"""
        [parameters]
        "path.id" = {json.dumps(api.ids["Washer" if api.name == "open_wemo" else "Lamp"])}
        "path.serial" = {json.dumps(api.ids["Lamp"])}
        "body.zone" = {json.dumps(api.ids["Lamp"])}
        "path.ruleId" = 1
        "path.capability" = "power"

        [checks]
        not_a_server_error.expected-statuses = ["2xx", "3xx", "4xx", 501, 502, 503]

        # The iHost API's two versions share their validators.
        [[operations]]
        include-operation-id-regex = "_v1$"
        phases.coverage.enabled = false

        # Keep the fuzzer away from its own IzoT account.
        [[operations]]
        include-tag = "users"
        parameters = {ids("ann")}

        # Leave the other devices for the operations that come later.
        [[operations]]
        include-operation-id-regex = "^delete_(device|datapoint)"
        parameters = {ids("Spare")}

        [[operations]]
        include-operation-id-regex = "^update_card"
        parameters = {ids("Weather")}

        [[operations]]
        include-operation-id-regex = "^(get_debug_log|query_state)"
        parameters = {ids("Kettle")}

        [[operations]]
        include-tag = "timers"
        parameters = {ids("Pump")}
    """


@pytest.mark.usefixtures("document", "_no_other_connections")
async def test_schemathesis_finds_no_fault(
    hass, api, run, tmp_path, caplog, monkeypatch
):
    if api.name == "open_wemo":
        entry = api.admin.entry(api.entry_id)
        options = {**entry.options, "allow_manage": True}
        hass.config_entries.async_update_entry(entry, options=options)
    # The fuzzer tries wrong credentials too, and must not lock itself out with them.
    monkeypatch.setattr(LoginThrottle, "FAILURES_PER_MINUTE", 10**9)
    (tmp_path / "schemathesis.toml").write_text(fuzzer_settings(api))
    credential = (
        Api.present(api, api.secret) if api.name == "gem" else api.present(api.secret)
    )

    output = await run(
        "schemathesis",
        *("run", api.mounts["port"] + PATH, "--no-color", "--max-redirects", "0"),
        *("--header", f"Authorization: {credential['Authorization']}"),
        *("--seed", "1", "--generation-database", "none", "--no-shrink"),
        *("--max-examples", "5", "--phases", "coverage,fuzzing"),
        *("--exclude-operation-id-regex", EXCLUDED_OPERATIONS),
        *("--exclude-checks", f"{DATA_CHECKS},{EXCLUDED_CHECKS[api.name]}"),
    )

    # The iHost API reports an internal error with status 200, so read the log too.
    assert not [record for record in caplog.records if record.exc_info], output
    assert "Rate limited" not in output
    api.base = api.mounts["port"]
    await api.ok("GET", api.listing)
