"""Exceptions, notifications and the texts that all sections share the rules of."""

import re

import pytest

from homeassistant.helpers import config_validation as cv

from .common import (
    INTEGRATION,
    Usage,
    assert_agreement,
    leaves,
    placeholders,
    read_json,
    read_texts,
)
from .source import KEYS, Source, UntraceableError, argument

REFUSED = {
    "HTML": r"(?i)<[a-z].*?>",
    "a URL": r"(?i)(?:[a-z]+://|www\.)[a-z0-9-]+(?:\.[a-z0-9-]+)*\.[a-z]{2}",
    "a placeholder in single quotes": r"'{\w+}'",
    "a reference, which only core resolves": r"\[%",
    "white space at an end": r"\A\s|\s\Z",
    "nothing": r"\A\Z",
}
KEY = re.compile(r"[a-z0-9]+(?:[_-][a-z0-9]+)*")


def message_usage(source):
    usage = Usage()
    for node in source.nodes:
        if getattr(node, "arg", None) == "translation_domain":
            call = node.parent
            filled = source.strings(argument(call, "translation_placeholders"), KEYS)
            for key in source.strings(argument(call, "translation_key")):
                usage.needs(f"exceptions.{key}.message", filled)
    for call in source.calls("async_text"):
        filled = {
            name
            for it in call.keywords
            for name in ([it.arg] if it.arg else source.strings(it.value, KEYS))
        }
        for key in source.strings(argument(call, "key", 1)):
            usage.needs(f"exceptions.{key}.message", filled)
    return usage


def wording_faults(texts):
    faults = []
    for path, text in texts.items():
        found = [name for name, rule in REFUSED.items() if re.search(rule, text)]
        if not all(name.isidentifier() for name in placeholders(text)):
            found.append("a placeholder that is no name")
        if not all(map(KEY.fullmatch, path.split("."))):
            found.append("a key that is no slug")
        faults += [f"{path} has {it}" for it in found]
    return faults


def test_messages_agree_with_the_code(source):
    assert_agreement(message_usage(source), read_texts("exceptions"))


def test_new_messages_in_the_code_are_noticed():
    code = """
def added(hass, flag):
    async_text(hass, "greeting")
    async_text(hass, "login_code", minutes="", username="")
    for name in ("a", "b"):
        raise NotFoundError("", code=f"no_{name}" if flag else "plain")
    raise HomeAssistantError(translation_domain=DOMAIN, translation_key="direct")
"""
    usage = message_usage(Source({"errors.py": code}))
    assert usage.faults(read_texts("exceptions")) == {
        "never filled in: {code} in exceptions.login_code.message",
        *(
            f"missing: exceptions.{key}.message"
            for key in ("greeting", "no_a", "no_b", "plain", "direct")
        ),
    }


def test_a_key_that_cannot_be_followed_is_not_passed_over():
    code = "def added(reply): raise NotFoundError('', code=reply.text.lower())"
    with pytest.raises(UntraceableError, match=r"reply\.text\.lower"):
        message_usage(Source({"errors.py": code}))


def test_every_section_is_held_against_the_code():
    texts = read_json("translations/en.json")
    assert texts.pop("title") == read_json("manifest.json")["name"]
    assert texts.keys() == {
        *("config", "config_subentries", "options", "issues", "selector"),
        *("entity", "exceptions", "services"),
    }


@pytest.mark.parametrize(
    "name", sorted(it.name for it in (INTEGRATION / "translations").iterdir())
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
