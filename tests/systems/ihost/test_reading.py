"""Reading a gateway's data, including malformed data."""

from copy import deepcopy

import pytest

from custom_components.gateway_bridge.model import Key, Kind
from custom_components.gateway_bridge.protocols.common.timestamps import read_time
from custom_components.gateway_bridge.protocols.common.transport import Reply
from custom_components.gateway_bridge.protocols.ihost import wire
from custom_components.gateway_bridge.protocols.ihost.api import IHostApi, unwrap
from custom_components.gateway_bridge.protocols.ihost.energy import find_meters
from custom_components.gateway_bridge.protocols.ihost.redact import REDACTED, redact
from tests.simulators.ihost import IHostSimulator, cap, device

JUNK = (None, True, -1, 1e300, "", "x", [], [{}], {"x": []})


def with_junk(node):
    """Replace each value in turn with each junk value, and yield after each change."""
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            good = node[key]
            for junk in JUNK:
                node[key] = junk
                yield
            node[key] = good
            yield from with_junk(good)


@pytest.mark.parametrize("version", [1, 2])
def test_no_field_can_break_the_reader(version):
    for good in IHostSimulator(version).devices.values():
        row = deepcopy(good)
        for _ in with_junk(row):
            cached = wire.CachedDevice(row)
            cached.report_state(row.get("state"))
            assert cached.device.name
            assert all(meter.key.kind is Kind.ENERGY for meter in find_meters(row))


@pytest.mark.parametrize(
    ("permission", "writable", "readable"),
    [
        ("read", False, True),
        ("write", True, False),
        ("0110", False, True),
        ("1000", True, False),
        ("1101", True, True),
    ],
)
def test_permissions_of_both_versions_are_read(permission, writable, readable):
    row = device("a", "plug", cap("power", permission=permission))
    capability = wire.CachedDevice(row).device.capability(Kind.ON_OFF)
    assert (capability.writable, capability.readable) == (writable, readable)


def test_startup_components_become_one_capability_each():
    entry, state = cap("startup", "stay")
    entry["components"] = [{"capability": "power"}, {"capability": "toggle", "name": 1}]
    state["toggle"] = {"1": {"startup": "off"}}
    assert wire.CachedDevice(device("a", "switch", (entry, state))).device.state == {
        Key(Kind.STARTUP): "stay",
        Key(Kind.STARTUP, "1"): "off",
    }


@pytest.mark.parametrize("text", [None, 1, "yesterday", "0001-01-01T00:00:00+14:00"])
def test_an_invalid_time_is_unknown(text):
    assert read_time(text) is None


@pytest.mark.parametrize(
    ("domain", "model"),
    [
        (b"ihost.local", "iHost"),
        (b"NSPanelPro.local", "NSPanel Pro"),
        (b"cube.local", "eWeLink CUBE"),
    ],
)
async def test_the_model_is_derived_from_the_domain(domain, model):
    class Answers:
        async def request(self, _method, _path):
            return Reply(
                200,
                b'{"error": 0, "data": {"mac": "00005E005301", "domain": "%b"}}'
                % domain,
            )

    info = await IHostApi(Answers()).identify()
    assert (info.mac, info.name, info.model) == (
        "00:00:5e:00:53:01",
        model,
        model,
    )


@pytest.mark.parametrize("code", [b"0", b"0.0", b'"0"'])
def test_error_zero_is_success_as_a_number_or_text(code):
    assert unwrap(Reply(200, b'{"error": %b, "data": 1}' % code)) == 1


def test_redaction_hides_urls_passwords_and_other_apps_tags():
    row = {"a": ["rtsp://b"], "Password": 1, "tags": {"toggle": {"1": "c"}, "d": 1}}
    assert redact(row) == {
        "a": [REDACTED],
        "Password": REDACTED,
        "tags": {"toggle": {"1": "c"}, "d": REDACTED},
    }
    assert redact([["deep"]], 2) == [[REDACTED]]
