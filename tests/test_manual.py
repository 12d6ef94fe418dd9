"""The manual has no broken links, and describes every action and blueprint."""

import re

import pytest
import yaml

from .manual import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ACTIONS = "".join(
    (ROOT / "docs" / page).read_text(encoding="utf-8")
    for page in ("actions.md", "timers.md")
)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    return {
        re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    assert [
        page.name for page in others if f"(docs/{page.name})" not in prose(readme)
    ] == []


def test_every_action_and_field_is_described():
    services = ROOT / "custom_components" / "gateway_bridge" / "services.yaml"
    actions = yaml.safe_load(services.read_text(encoding="utf-8"))
    names = {
        *actions,
        *(field for one in actions.values() for field in one.get("fields", ())),
    }
    assert names - set(re.findall(r"`(?:gateway_bridge\.)?(\w+)`", ACTIONS)) == set()


def test_every_blueprint_is_listed():
    found = {str(path.relative_to(ROOT)) for path in ROOT.glob("blueprints/**/*.yaml")}
    assert found == set(re.findall(r"\(\.\./(blueprints/.*?)\)", ACTIONS))
