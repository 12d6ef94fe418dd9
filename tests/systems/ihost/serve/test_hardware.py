"""The speaker, pairing, volume and reboot routes, and one call to every route."""

from types import SimpleNamespace
from unittest.mock import patch

import psutil_home_assistant
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.model import Key, Kind, UnsupportedError
from custom_components.gateway_bridge.protocols.ihost.server.hardware import Hardware
from homeassistant.config_entries import ConfigEntryState
from homeassistant.setup import async_setup_component
from tests.common import call, until
from tests.protocols.memory import Memory
from tests.serve.common import ON, SUCCESS, IHostCaller, complaints, own_port
from tests.serve.entities import AlarmPanel, Switch
from tests.simulators.addon import AddOn, camera_body

from .common import CARD, SOUND, both_versions, reload

SPEAKER = ("type", "sound", "beep", "name", "volume", "countdown")
PAIR = {"enable": True, "type": "Zigbee"}


@pytest.fixture
async def scripts(hass):
    """Return the options for two scripts that fire their variables as an event."""

    def script(*names):
        data = {name: f"{{{{ {name} | default(none) }}}}" for name in names}
        steps = [{"event": "ran", "event_data": data}, {"wait_template": "{{ false }}"}]
        return {"mode": "restart", "sequence": steps}

    config = {
        "speaker": script(*SPEAKER, "system_volume", "muted"),
        "pairing": script("enable", "type"),
    }
    assert await async_setup_component(hass, "script", {"script": config})
    yield {"speaker_script": "script.speaker", "pairing_script": "script.pairing"}
    await call(hass, "script.turn_off", "all")


async def test_speaker_and_pairing_routes_run_their_scripts(hass, serve_ihost, scripts):
    async def variables(*request):
        events.clear()
        assert await caller.request(*request) == SUCCESS
        [event] = await until(lambda: events)
        return {name: value for name, value in event.data.items() if value is not None}

    caller = await serve_ihost(**scripts)
    events = async_capture_events(hass, "ran")
    assert await variables("POST", "hardware/speaker", SOUND) == {
        **SOUND,
        **SOUND["sound"],
        "system_volume": 100,
        "muted": False,
    }
    await caller.request("PUT", "bridge/config", {"volume": 30})
    await caller.request("PUT", "bridge/mute")
    beep = {"name": "system Armed", "volume": 0}
    body = {"type": "play_beep", "beep": beep, "sound": None}
    heard = beep | {"name": "systemArmed"}
    assert await variables("POST", "hardware/speaker", body) == heard | {
        "type": "play_beep",
        "beep": heard,
        "system_volume": 30,
        "muted": True,
    }
    assert hass.states.get("script.speaker").state == "on"
    assert await caller.request("PUT", "bridge/cancel_alarm") == SUCCESS
    assert hass.states.get("script.speaker").state == "off"
    assert await variables("PUT", "devices/discovery", PAIR) == PAIR | {
        "type": "zigbee"
    }

    events.clear()
    for fault in ({"name": "alarm6"}, {"volume": 101}, {"countdown": 1800}):
        body = SOUND | {"sound": SOUND["sound"] | fault}
        assert await caller.error("POST", "hardware/speaker", body) == 400
    assert await caller.error("POST", "hardware/speaker", {"type": "play_beep"}) == 400
    for fault in ({"enable": 1}, {"type": "wifi"}):
        assert await caller.error("PUT", "devices/discovery", PAIR | fault) == 400
    assert events == []


@pytest.mark.parametrize(
    ("mode", "runs"), [({}, 1), ({"mode": "queued", "max": 2}, 2)], ids=str
)
async def test_busy_script_gives_an_error(hass, serve_ihost, mode, runs, caplog):
    script = mode | {"sequence": [{"wait_template": "{{ false }}"}]}
    assert await async_setup_component(hass, "script", {"script": {"pair": script}})
    caller = await serve_ihost(pairing_script="script.pair")
    for _ in range(runs):
        assert await caller.request("PUT", "devices/discovery", PAIR) == SUCCESS

    reply = await caller.request("PUT", "devices/discovery", PAIR)

    await call(hass, "script.turn_off", "all")
    assert (reply["error"], "still running" in reply["message"]) == (110006, True)
    assert complaints(caplog) == []


async def test_missing_script_gives_an_error(serve_ihost):
    caller = await serve_ihost(pairing_script="script.deleted")
    reply = await caller.request("POST", "hardware/speaker", SOUND)
    assert (reply["error"], "speaker_script" in reply["message"]) == (400, True)
    assert await caller.error("PUT", "bridge/cancel_alarm") == 400
    assert await caller.error("PUT", "devices/discovery", PAIR) == 110005


async def test_volume_and_mute_are_entities(hass, caller):
    def shown():
        return float(hass.states.get(volume).state), hass.states.get(mute).state

    [volume], [mute] = map(hass.states.async_entity_ids, ("number", "switch"))
    assert await caller.error("PUT", "bridge/config", {"volume": 101}) == 400
    assert shown() == (100, "off")
    await caller.request("PUT", "bridge/config", {"volume": 30})
    await caller.request("PUT", "bridge/mute")
    assert shown() == (30, "on")
    await call(hass, "number.set_value", volume, value=60)
    await reload(hass, caller.entry)
    assert shown() == (60, "on")
    await caller.request("PUT", "bridge/unmute")
    assert shown() == (60, "off")


async def test_cpu_temperature_is_in_version_2(caller):
    psutil = psutil_home_assistant.PsutilWrapper()
    sensors = {"cpu_thermal": [SimpleNamespace(current=51.4)]}
    psutil.psutil.sensors_temperatures = lambda: sensors
    with patch.object(psutil_home_assistant, "PsutilWrapper", return_value=psutil):
        one = (await caller.request("GET", "bridge/runtime"))["data"]
    two = (await caller.speaking(2).request("GET", "bridge/runtime"))["data"]
    assert "cpu_temp" not in one
    assert two == one | {"cpu_temp": 51, "cpu_temp_unit": "c"}


@pytest.mark.parametrize("direct", [False, True])
async def test_reboot_reloads_the_entry(hass, serve_ihost, session, direct, caplog):
    options = own_port()
    caller = await serve_ihost(Switch("Pump"), **options)
    entry = caller.entry
    calls = async_capture_events(hass, "call_service")
    if direct:
        caller = IHostCaller(
            session, f"http://127.0.0.1:{options['port']}", caller.token
        )
    stream = await caller.listen()
    before = entry.runtime_data

    assert await caller.request("POST", "hardware/reboot", {}) == SUCCESS

    assert await stream.next() is None
    await hass.async_block_till_done()
    assert entry.state is ConfigEntryState.LOADED
    assert entry.runtime_data is not before
    assert list(await caller.devices()) == ["Pump"]
    assert calls == complaints(caplog) == []


@both_versions
async def test_every_private_route_works_with_a_token_and_not_without(
    hass, serve_ihost, scripts, version
):
    linked = await serve_ihost(Switch("Pump"), AlarmPanel("House"), **scripts)
    caller = linked.speaking(version)
    stranger = linked.speaking(version)
    stranger.token = None
    pump = await caller.serial("Pump")
    card = (await caller.request("POST", "ui/cards", CARD))["data"]["id"]
    assert await stranger.error("GET", "bridge") == 0
    assert await stranger.ask() == caller.token
    nameless = await stranger.error("GET", "bridge/access_token")
    assert nameless == {1: 401, 2: 400}[version]

    async with AddOn() as addon:
        addon.attach(caller.session, caller.base, caller.token, version)
        log = f"thirdparty/debug-log/{await addon.register(addon.endpoint())}"
    assert await stranger.error("POST", "thirdparty/event") == 401
    assert await stranger.error("GET", log) == 401
    async with caller.session.get(
        f"{caller.root}/rest/{log}?type=event_log",
        headers={"Authorization": f"Bearer {caller.token}"},
    ) as reply:
        assert b"DiscoveryRequest" in await reply.read()
    stream = await caller.listen()

    for request in (
        ("GET", "bridge/runtime"),
        ("PUT", "bridge/config", {"volume": 5}),
        *(("PUT", f"bridge/{action}") for action in ("mute", "unmute", "cancel_alarm")),
        ("POST", "hardware/speaker", SOUND),
        ("PUT", "devices/discovery", PAIR),
        ("GET", "devices"),
        ("PUT", f"devices/{pump}", {"state": ON}),
        ("POST", f"devices/{pump}/query-state/power"),
        ("DELETE", f"devices/{pump}"),
        ("POST", "devices", camera_body()),
        ("GET", "ui/cards"),
        ("POST", "ui/cards", CARD),
        ("PUT", f"ui/cards/{card}", {"label": "A"}),
        ("DELETE", f"ui/cards/{card}"),
        ("GET", "security"),
        *(("PUT", f"security/{action}") for action in ("enable", "disable")),
        *(("PUT", f"security/1/{action}") for action in ("enable", "disable")),
        ("PUT", "screen/brightness", {"mode": "auto"}),
        ("PUT", "screen/display", {"auto_screen_off": {"enable": False}}),
    ):
        assert await stranger.error(*request) == 401, request
        expected = 400 if request[1].startswith("screen") else 0
        assert await caller.error(*request) == expected, request
    assert await stream.payloads(1) == [("updateDeviceState", ON)]

    await call(hass, "script.turn_off", "all")
    assert await stranger.error("POST", "hardware/reboot") == 401
    assert await caller.error("POST", "hardware/reboot") == 0
    await hass.async_block_till_done()


async def test_unknown_setting_is_refused_and_nothing_is_stored():
    hardware = Hardware(Memory(), hooks=None, on_change=lambda: None)
    before = hardware.settings()
    with pytest.raises(UnsupportedError, match="no on_off setting"):
        await hardware.change({Key(Kind.VOLUME): 5, Key(Kind.ON_OFF): True})
    assert hardware.settings() == before
