"""Each phrase in the source has the same text in the translations, and no other has."""

import ast

from custom_components.gateway_bridge.helpers.phrases import phrase_key

from .common import placeholders, read_json, source_nodes

ACTIONS = (
    *("turn on", "turn off", "press", "lock", "unlock", "set value", "select option"),
    *("open cover", "close cover", "stop cover", "set cover position"),
    *("open valve", "close valve", "stop valve", "set valve position"),
    *("set hvac mode", "set preset mode", "set fan mode", "set temperature"),
    *("set percentage", "alarm disarm"),
    *("alarm arm home", "alarm arm away", "alarm arm night"),
)
FIELDS = ("brightness", "rgb color", "color temp kelvin", "percentage")
"""An entity's Activity makes its phrases from these names of actions and fields."""


def calls_of(*names):
    return [
        node
        for node in source_nodes()
        if isinstance(node, ast.Call) and ast.unparse(node.func) in names
    ]


def written_phrases():
    """Return each template, with the names of the values that it is given."""
    return [
        (call.args[0].value, {keyword.arg for keyword in call.keywords})
        for call in calls_of("Phrase")
        if isinstance(call.args[0], ast.Constant)
    ]


def templates():
    return {template for template, _ in written_phrases()} | {*ACTIONS, *FIELDS}


def test_english_texts_are_the_phrases_of_the_source():
    texts = read_json("translations/en.json")["common"]
    assert texts == {phrase_key(template): template for template in templates()}


def test_no_two_phrases_share_a_key():
    assert len(set(map(phrase_key, templates()))) == len(templates())


def test_each_phrase_is_given_the_values_that_it_names():
    wrong = [text for text, given in written_phrases() if placeholders(text) != given]
    assert wrong == []


def test_no_phrase_is_filled_in_before_it_is_translated():
    filled_in = [
        ast.unparse(call)
        for call in calls_of("Phrase")
        if isinstance(call.args[0], ast.JoinedStr)
    ]
    assert filled_in == []
