"""The panel's texts and its code name the same keys."""

import re

from tests.packaging.common import INTEGRATION, leaves, read_json

PANEL = INTEGRATION / "panel"
SCRIPTS = "".join(path.read_text(encoding="utf-8") for path in PANEL.rglob("*.js"))
KEYS = {
    re.sub(r"\.(one|other)$", "", key)
    for key in leaves(read_json("translations/en.json")["config_panel"])
}


def test_every_key_in_the_code_has_a_text():
    assert set(re.findall(r'\bt\(\s*"([\w.]+)"', SCRIPTS)) - KEYS == set()


def test_every_text_is_used():
    written = set(re.findall(r'"([\w.]+)"', SCRIPTS))
    # Such as `callers.status.${status}`.
    patterns = [
        re.sub(r"\$\{.*?\}", r"\\w+", template.replace(".", r"\."))
        for template in re.findall(r"`((?:[\w.]|\$\{[^}]*\})+)`", SCRIPTS)
        if re.search(r"\w\.|\.\w", re.sub(r"\$\{.*?\}", "", template))
    ]
    assert {
        key
        for key in KEYS - written
        if not any(re.fullmatch(pattern, key) for pattern in patterns)
    } == set()
