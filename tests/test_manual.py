"""The manual's links lead somewhere, and it leaves no action or blueprint out."""

import re

import pytest
import yaml

from .manual import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ACTIONS = (ROOT / "docs" / "actions.md").read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    return {
        re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    assert [it.name for it in others if f"(docs/{it.name})" not in prose(readme)] == []


def test_every_action_and_field_is_described():
    services = ROOT / "custom_components" / "gateway_bridge" / "services.yaml"
    actions = yaml.safe_load(services.read_text(encoding="utf-8"))
    names = {
        *actions,
        *(it for one in actions.values() for it in one.get("fields", ())),
    }
    assert names - set(re.findall(r"`(?:gateway_bridge\.)?(\w+)`", ACTIONS)) == set()


def test_every_blueprint_is_listed():
    found = {str(it.relative_to(ROOT)) for it in ROOT.glob("blueprints/**/*.yaml")}
    assert found == set(re.findall(r"\(\.\./(blueprints/.*?)\)", ACTIONS))
