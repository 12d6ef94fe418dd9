"""Which addresses a caller may have Home Assistant connect to. No test connects."""

import socket
from unittest.mock import patch

import pytest

from custom_components.gateway_bridge.model import InvalidValueError
from custom_components.gateway_bridge.protocols.serving.targets import (
    may_call,
    resolve_target,
)

LAN = "192.168.1.9"
LOOPBACK = "127.0.0.1"
ADD_ON = "172.30.33.4"
ANYONE = {LAN, LOOPBACK, ADD_ON, ""}


@pytest.mark.parametrize(
    ("targets", "callers"),
    [
        ("192.168.1.51 10.1.2.3 172.16.0.1 fd12::1 ::ffff:10.1.2.3", ANYONE),
        ("127.0.0.1 127.8.8.8 ::1 ::ffff:127.0.0.1", {LOOPBACK}),
        ("172.30.32.2 172.30.33.255 ::ffff:172.30.32.2", {ADD_ON}),
        ("203.0.113.5 2001:db8::1 172.32.0.1 100.64.0.1", set()),
        ("169.254.1.1 fe80::1 224.0.0.1 ff02::1 255.255.255.255", set()),
        ("0.0.0.0 :: plug.example 2130706433", set()),
    ],
)
def test_allowed_targets_depend_on_the_callers_network(targets, callers):
    for target in targets.split():
        assert {caller for caller in ANYONE if may_call(target, caller)} == callers, (
            target
        )


def resolving_to(*addresses):
    rows = [(0, 0, 0, "", (address, 0)) for address in addresses]
    return patch.object(socket, "getaddrinfo", return_value=rows)


async def test_name_gives_one_allowed_address():
    with resolving_to("fd12::1", "203.0.113.5", "10.1.2.3"):
        assert await resolve_target("plug.example", LAN, "host") == "10.1.2.3"


async def test_name_that_resolves_to_a_forbidden_address_is_refused():
    with (
        resolving_to(LOOPBACK),
        pytest.raises(InvalidValueError, match="local network"),
    ):
        await resolve_target("plug.example", LAN, "host")


@pytest.mark.parametrize("error", [socket.gaierror, UnicodeError, TimeoutError])
async def test_name_that_does_not_resolve_is_refused(error):
    with (
        patch.object(socket, "getaddrinfo", side_effect=error),
        pytest.raises(InvalidValueError, match="resolved"),
    ):
        await resolve_target("plug.example", LAN, "host")
