"""Each translation against the English texts.

`test_messages.py` checks hassfest's rules, also for every file.
"""

import json
import re

import pytest

from .common import INTEGRATION, leaves, placeholders, read_json

FILES = sorted((INTEGRATION / "translations").iterdir())
ENGLISH = leaves(read_json("translations/en.json"))
CODE = re.compile(r"(?s)```.*?```|`[^`]*`")
# What a translation must have in common with its English text.
KEPT = {
    "other placeholders": placeholders,
    "other code": lambda text: sorted(CODE.findall(text)),
    "other links": lambda text: sorted(re.findall(r"\[[^]]+]\(([^)]*)\)", text)),
    "other bold type": lambda text: text.count("**"),
    "other lines": lambda text: text.count("\n"),
    "{alert} in another place": lambda text: text.startswith("{alert}"),
}
# The frontend reads texts as ICU messages, in which '{ starts literal text.
ICU_QUOTE = re.compile(r"'[{}]")
# Anything shorter can be a name, such as "Open Wemo Bridge".
WORDS_IN_A_SENTENCE = 4


def sentences(text):
    """Return the sentences of a text that are too long to be the same by chance."""
    return {
        sentence
        for sentence in re.split(r"[.:?]\s+|[.:?]$|\n", CODE.sub("", text))
        if len(re.findall(r"(?<!\S)[A-Za-z]+", sentence)) >= WORDS_IN_A_SENTENCE
    }


def translation_faults(english, texts):
    faults = [f"{path} is missing" for path in english.keys() - texts.keys()]
    faults += [f"{path} is not in en.json" for path in texts.keys() - english.keys()]
    for path in english.keys() & texts.keys():
        source, text = english[path], texts[path]
        found = [name for name, part in KEPT.items() if part(source) != part(text)]
        if sentences(source) & sentences(text):
            found.append("a sentence in English")
        faults += [f"{path} has {fault}" for fault in found]
    return sorted(faults)


def test_the_languages_that_the_manual_names_exist():
    assert {path.name for path in FILES} >= {"de.json", "es.json", "fr.json"}


@pytest.mark.parametrize("name", [path.name for path in FILES if path.stem != "en"])
def test_a_translation_matches_the_english_texts(name):
    texts = leaves(read_json(f"translations/{name}"))
    assert translation_faults(ENGLISH, texts) == []


@pytest.mark.parametrize("file", FILES, ids=lambda path: path.name)
def test_no_apostrophe_hides_a_placeholder(file):
    texts = leaves(json.loads(file.read_bytes()))
    assert [path for path, text in texts.items() if ICU_QUOTE.search(text)] == []


@pytest.mark.parametrize(
    ("english", "text", "fault"),
    [
        ("Port {port}", "Port {Port}", "other placeholders"),
        ("Port {port}", "Port", "other placeholders"),
        ("At `/api/token`", "Unter `/api/Token`", "other code"),
        ("```\n{curl}\n```", "``\n{curl}\n``", "other code"),
        ("[Console]({url})", "[Konsole] ({url})", "other links"),
        ("**Done**", "**Fertig", "other bold type"),
        ("At:\n\n{urls}", "Unter: {urls}", "other lines"),
        ("{alert}Add", "Neu{alert}", "{alert} in another place"),
        ("Enter a valid time.", "Enter a valid time.", "a sentence in English"),
        (
            "No. Enter a valid time.",
            "Nein. Enter a valid time.",
            "a sentence in English",
        ),
    ],
)
def test_a_faulty_translation_is_noticed(english, text, fault):
    assert translation_faults({"a": english}, {"a": text}) == [f"a has {fault}"]


def test_a_missing_and_a_left_over_text_are_noticed():
    assert translation_faults({"a": "On"}, {"b": "Ein"}) == [
        "a is missing",
        "b is not in en.json",
    ]
