"""Every Python name of a release still resolves, and accepts the same arguments."""

import importlib
import json
import sys

import pytest

from .names import FOLDER, accepts_released_calls, describe, members

RELEASED = [
    pytest.param(module, names, id=f"{path.stem}-{module}")
    for path in sorted(FOLDER.glob("*.json"))
    for module, names in json.loads(path.read_text()).items()
]
MISSING = object()


def find(module, name):
    owner, _, member = name.partition(".")
    thing = getattr(module, owner, MISSING)
    if not member or thing is MISSING:
        return thing
    return getattr(thing, member, members(thing).get(member, MISSING))


@pytest.mark.parametrize(("module_name", "names"), RELEASED)
def test_released_names_still_work(module_name, names):
    module = importlib.import_module(module_name)
    parent, _, child = module_name.rpartition(".")
    assert getattr(sys.modules[parent], child) is module

    found = {name: find(module, name) for name in names}
    assert [name for name, thing in found.items() if thing is MISSING] == []
    changed = {
        name: f"{names[name]} is now {describe(thing)}"
        for name, thing in found.items()
        if not accepts_released_calls(thing, names[name])
    }
    assert changed == {}


@pytest.mark.parametrize(
    ("function", "compatible"),
    [
        (lambda a, b=1, *, c=2: None, True),
        (lambda a, b=1, c=2, d=3: None, True),
        (lambda b, a=1, *, c=2: None, False),
        (lambda a, b, *, c=2: None, False),
        (lambda a, renamed=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, c=2, new: None, False),
    ],
)
def test_changed_signature_is_noticed(function, compatible):
    assert accepts_released_calls(function, "(a, b=..., *, c=...)") is compatible
