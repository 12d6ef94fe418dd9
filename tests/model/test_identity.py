"""Deciding whether two device lists come from the same gateway."""

import pytest

from custom_components.gateway_bridge.model import (
    AnotherGatewayError,
    Holdings,
    Identity,
)


def zones(*names, **more):
    return Holdings({str(n): [name] for n, name in enumerate(names)}, **more)


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        (zones(*"abcdef"), zones(*"abcxyz"), True),
        (zones(*"abcdef"), zones(*"abwxyz"), False),
        (zones(*"abcdef"), zones("a"), True),
        (zones(*"abcdef"), zones(*"ax"), False),
        (zones(*"abcdef"), zones(*"abx"), True),
        (zones(*"ab"), zones(*"ax"), True),
        (zones(*"abcdefghij"), zones(*"abxy"), False),
        (zones(*"abcdefghij"), zones(*"abcwxyz"), True),
        (zones(*"ab"), zones(*"ba"), False),
        (zones("Sofa Lamp"), zones("sofa_lamp"), True),
        (zones("Caf\u00e9"), zones("Cafe\u0301"), True),
        (zones("💡"), zones("🚿"), False),
        (zones("a"), zones(), None),
        (zones("a", peer="1"), zones("b", peer="1"), True),
        (zones("a", peer="1"), zones("b", peer="2"), False),
        (zones("a", macros={"1": ["m"]}), zones("b", macros={"1": ["m"]}), False),
        (zones("a", macros={"1": ["m"]}), zones(macros={"1": ["m"]}), True),
    ],
)
def test_lists_match_if_enough_is_shared(old, new, same):
    assert old.matches(new) is same
    assert new.matches(old) is same


def test_gateway_is_recognised_after_gradual_renames():
    identity = Identity()
    for names in ("abc", "xbc", "xyc", "xyz"):
        identity.check(zones(*names))
    with pytest.raises(AnotherGatewayError):
        identity.check(zones(*"abc"))


def test_empty_list_does_not_end_a_refusal():
    identity = Identity()
    identity.check(zones("a"))
    for seen in (zones("b"), zones()):
        with pytest.raises(AnotherGatewayError):
            identity.check(seen)
    identity.check(zones("a"))
    assert not identity.refusing
