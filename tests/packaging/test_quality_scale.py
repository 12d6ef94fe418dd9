"""The checklist names every rule of Home Assistant's, and explains each that is not met."""

from pathlib import Path

import yaml

from homeassistant import components

from .common import INTEGRATION


def rules(folder):
    return yaml.safe_load((folder / "quality_scale.yaml").read_text())["rules"]


def test_every_rule_is_answered():
    platinum = Path(components.__file__).parent / "peblar"
    assert rules(INTEGRATION).keys() == rules(platinum).keys()


def test_an_answer_other_than_done_has_a_reason():
    for answer in rules(INTEGRATION).values():
        assert answer == "done" or (
            answer["status"] in {"done", "exempt", "todo"} and answer["comment"]
        )
