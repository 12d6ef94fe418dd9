"""The messages of errors and notifications, and the rules for all texts."""

import ast
import re

import pytest

from custom_components.gateway_bridge.model import ErrorCode
from homeassistant.helpers import config_validation as cv

from .common import INTEGRATION, leaves, placeholders, read_json, source_nodes

REFUSED = {
    "HTML": r"(?i)<[a-z].*?>",
    "a URL": r"(?i)(?:[a-z]+://|www\.)[a-z0-9-]+(?:\.[a-z0-9-]+)*\.[a-z]{2}",
    "a placeholder in single quotes": r"'{\w+}'",
    "a reference, which only core resolves": r"\[%",
    "white space at an end": r"\A\s|\s\Z",
    "nothing": r"\A\Z",
}
KEY = re.compile(r"[a-z0-9]+(?:[_-][a-z0-9]+)*")


def wording_faults(texts):
    faults = []
    for path, text in texts.items():
        found = [name for name, rule in REFUSED.items() if re.search(rule, text)]
        if not all(name.isidentifier() for name in placeholders(text)):
            found.append("a placeholder that is no name")
        if not all(map(KEY.fullmatch, path.split("."))):
            found.append("a key that is no slug")
        faults += [f"{path} has {fault}" for fault in found]
    return faults


MESSAGES = read_json("translations/en.json")["exceptions"]


@pytest.mark.parametrize("code", ErrorCode)
def test_each_error_code_has_a_message(code):
    assert placeholders(MESSAGES[code]["message"]) <= {"name", "detail"}


def test_errors_take_their_code_from_the_enum():
    written_out = [
        ast.unparse(node)
        for node in source_nodes()
        if isinstance(node, ast.keyword) and node.arg == "code"
        if isinstance(node.value, ast.Constant | ast.JoinedStr)
    ]
    assert written_out == []


def test_each_message_is_used():
    members = {
        node.attr.lower() for node in source_nodes() if isinstance(node, ast.Attribute)
    }
    literals = {node.value for node in source_nodes() if isinstance(node, ast.Constant)}
    assert MESSAGES.keys() - members - literals == set()


def test_every_section_has_a_test_against_the_code():
    texts = read_json("translations/en.json")
    assert texts.pop("title") == read_json("manifest.json")["name"]
    assert texts.keys() == {
        *("config", "config_subentries", "options", "issues", "selector"),
        *("common", "config_panel", "entity", "exceptions", "services"),
    }


@pytest.mark.parametrize(
    "name", sorted(path.name for path in (INTEGRATION / "translations").iterdir())
)
def test_texts_follow_hassfests_rules(name):
    texts = leaves(read_json(f"translations/{name}"))
    assert wording_faults(texts) == []
    assert all(map(cv.string_with_no_html, texts.values()))


@pytest.mark.parametrize(
    ("path", "text", "fault"),
    [
        ("a", "Use <b>this</b>", "HTML"),
        ("a", "See https://example.org", "a URL"),
        ("a", "Is '{name}' right?", "a placeholder in single quotes"),
        ("a", "[%key:common::host%]", "a reference, which only core resolves"),
        ("a", "Host ", "white space at an end"),
        ("a", "", "nothing"),
        ("a", 'Such as {"id": 1}', "a placeholder that is no name"),
        ("a.bootComplete", "Boot", "a key that is no slug"),
    ],
)
def test_a_text_that_breaks_a_rule_is_noticed(path, text, fault):
    assert wording_faults({path: text}) == [f"{path} has {fault}"]
