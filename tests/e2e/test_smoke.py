"""A real Home Assistant boots, loads the integration and survives a power cut."""

import psutil
import pytest

from .harness import DOMAIN, LOOPBACK, ApiError, wait_until
from .harness.log import Log


@pytest.fixture(scope="module")
def configuration():
    return "input_boolean:\n  lamp:\n"


async def test_browser_skips_onboarding(hass):
    async with hass.session.get(hass.url, allow_redirects=False) as reply:
        assert reply.status == 200
        assert "<home-assistant>" in await reply.text()


async def test_integration_offers_its_flow(hass):
    flow = await hass.config_flow(DOMAIN)
    assert {"ihost", "serve"} <= set(flow.expect("menu").result["menu_options"])
    await flow.close()


async def test_home_assistant_uses_only_loopback(hass):
    sockets = psutil.Process(hass.process.pid).net_connections()
    assert {socket.laddr.ip for socket in sockets} == {LOOPBACK}
    assert [entry["state"] for entry in await hass.entries("marketplace")] == [
        "not_loaded"
    ]


async def test_actions_work_after_a_kill(hass):
    await hass.kill()
    await hass.start()

    await hass.wait_for_state("input_boolean.lamp", "off")
    await hass.call("input_boolean.turn_on", entity_id="input_boolean.lamp")
    assert (await hass.state("input_boolean.lamp"))["state"] == "on"
    with pytest.raises(ApiError, match="not_found"):
        await hass.call("input_boolean.explode")


async def test_log_check_sees_a_real_error(hass):
    await hass.call(
        "system_log.write", message="Boom", logger=f"custom_components.{DOMAIN}"
    )

    async def problems():
        return hass.log.take_problems()

    (problem,) = await wait_until(problems)
    assert problem.endswith("Boom")


@pytest.mark.parametrize(
    ("record", "is_problem"),
    [
        (f"ERROR [aiohttp.server] Failed\nTraceback\n  File {DOMAIN}/a.py", True),
        (f"WARNING [loop] Detected blocking call by '{DOMAIN}'", True),
        (f"WARNING [const] The deprecated constant X was used from {DOMAIN}", True),
        (f"WARNING [loader] We found a custom integration {DOMAIN}", False),
        ("ERROR [homeassistant.components.camera] No libturbojpeg", False),
    ],
)
def test_log_check_blames_only_our_faults(tmp_path, record, is_problem):
    log = Log(tmp_path / "log")
    line = f"2026-01-01 12:00:00.000 {record}"
    log.path.write_text(f"{line}\n2026-01-01 12:00:01.000 ERROR [other] Unrelated\n")
    assert log.take_problems() == ([line] if is_problem else [])
    assert log.take_problems() == []
