"""The integration's files, and the comparison of its texts with what the code uses."""

import ast
from dataclasses import dataclass, field
from functools import cache
import json
from pathlib import Path
import re

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.model import ErrorCode

ROOT = Path(__file__).parents[2]
INTEGRATION = ROOT / "custom_components" / DOMAIN
PACKAGE = f"custom_components.{DOMAIN}"


def read_json(name):
    """Return one of the integration's JSON files."""
    return json.loads((INTEGRATION / name).read_bytes())


def leaves(tree, prefix=""):
    """Return the values of nested dictionaries, by their dotted paths."""
    found = {}
    for key, value in tree.items():
        path = prefix + key
        found |= leaves(value, f"{path}.") if isinstance(value, dict) else {path: value}
    return found


def read_texts(*sections):
    """Return the English texts of some sections, by their dotted paths."""
    texts = read_json("translations/en.json")
    return leaves({name: texts[name] for name in sections})


def read_icons(section):
    """Return the icons of a section, by their dotted paths."""
    return leaves(read_json("icons.json")[section], f"{section}.")


@cache
def source_nodes():
    """Return every node of the integration's Python source."""
    files = sorted(INTEGRATION.rglob("*.py"))
    return [node for path in files for node in ast.walk(ast.parse(path.read_bytes()))]


@cache
def keys_in_source():
    """Return every string in the source that could be the key of a text."""
    constants = (node for node in source_nodes() if isinstance(node, ast.Constant))
    return {node.value for node in constants} | set(ErrorCode)


def placeholders(text):
    """Return the names that a text leaves for the code to fill in."""
    return set(re.findall(r"{([^{}]*)}", text))


@dataclass
class Usage:
    """The texts that the code can show, and the placeholders that it fills in each."""

    filled: dict[str, set[str]] = field(default_factory=dict)
    required: set[str] = field(default_factory=set)

    def may(self, path, filled=()):
        """Note a text that is shown if it exists. Every use must fill a placeholder."""
        names = set(filled or ())
        self.filled[path] = self.filled.get(path, names) & names

    def needs(self, path, filled=()):
        """Note a text without which the user sees a raw key, or no help."""
        self.may(path, filled)
        self.required.add(path)

    def faults(self, texts):
        """Return each way in which these texts and the code disagree."""
        return {
            *(f"missing: {path}" for path in self.required - texts.keys()),
            *(f"unused: {path}" for path in texts.keys() - self.filled.keys()),
            *(
                f"never filled in: {{{name}}} in {path}"
                for path in texts.keys() & self.filled.keys()
                for name in placeholders(texts[path]) - self.filled[path]
            ),
        }


def assert_agreement(usage, texts):
    """Assert that there is no fault, and that spoiling any one text would be one."""
    assert sorted(usage.faults(texts)) == []
    assert usage.required
    for path, text in texts.items():
        if path in usage.required:
            rest = {other: kept for other, kept in texts.items() if other != path}
            assert usage.faults(rest) == {f"missing: {path}"}
        assert usage.faults(texts | {f"{path}_2": text}) == {f"unused: {path}_2"}
        assert usage.faults(texts | {path: text + "{typo}"}) == {
            f"never filled in: {{typo}} in {path}"
        }
