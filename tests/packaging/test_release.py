"""What HACS reads, the release script, and the repository's address."""

from configparser import ConfigParser
import json
import re
import shutil
import subprocess
import sys
from zipfile import ZipFile

from PIL import Image
import pytest

from homeassistant.const import __version__ as tested_version
from homeassistant.util.yaml import load_yaml_dict

from .common import INTEGRATION, ROOT, read_json

MANIFEST = read_json("manifest.json")
HACS = json.loads((ROOT / "hacs.json").read_bytes())
TAG = f"v{MANIFEST['version']}"
NOT_OURS = {"__pycache__", "build", "dist", "node_modules"}


@pytest.fixture
def checkout(tmp_path):
    """Return a copy of what a release is made from."""
    for name in ("custom_components", "scripts"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("hacs.json", "setup.cfg", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def release(checkout, *arguments):
    command = [sys.executable, checkout / "scripts" / "release", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def repository_files():
    for folder, folders, names in ROOT.walk():
        folders[:] = [
            name
            for name in folders
            if name in {".ci", ".github"}
            or not (name.startswith(".") or name in NOT_OURS)
        ]
        yield from (folder / name for name in names if not name.startswith("."))


def test_hacs_offers_it_from_the_oldest_tested_version():
    assert HACS["homeassistant"] == tested_version
    assert HACS["name"] == MANIFEST["name"]
    manifests = list(INTEGRATION.parent.glob("*/manifest.json"))
    assert manifests == [INTEGRATION / "manifest.json"]


def test_pip_installs_what_the_manifest_requires():
    settings = ConfigParser(interpolation=None)
    settings.read(ROOT / "setup.cfg", encoding="utf-8")
    assert settings["options"]["install_requires"].split() == MANIFEST["requirements"]


@pytest.mark.parametrize(("name", "side"), [("icon.png", 256), ("icon@2x.png", 512)])
def test_brand_icons_have_the_prescribed_form(name, side):
    with Image.open(INTEGRATION / "brand" / name) as image:
        assert (image.format, image.mode, image.size) == ("PNG", "RGBA", (side, side))
        assert image.getbbox() == (0, 0, side, side)


@pytest.mark.parametrize("name", ["bug.yml", "device.yml"])
def test_issue_templates_ask_for_diagnostics(name):
    form = load_yaml_dict(ROOT / ".github" / "ISSUE_TEMPLATE" / name)
    fields = {field["id"]: field for field in form["body"]}
    assert fields["diagnostics"]["validations"]["required"]


def test_the_address_is_only_where_the_release_steps_say():
    owner = re.escape(MANIFEST["documentation"].split("/")[3])
    mention = re.compile(rf"(?:@|github\.com/|owner=){owner}\b|\b{owner}/gateway")
    listed = re.findall(
        r"(?m)^\| `(\S+)` \| `(\w+)` \|$",
        (ROOT / "docs" / "releasing.md").read_text(encoding="utf-8"),
    )
    found = [
        (path.relative_to(ROOT).as_posix(), re.findall(r"\w+", line)[0])
        for path in repository_files()
        for line in path.read_text(encoding="utf-8", errors="replace").splitlines()
        if mention.search(line)
    ]
    assert sorted(found) == sorted(listed)
    assert found


def test_the_zip_is_the_one_that_hacs_asks_for(checkout):
    folder = checkout / INTEGRATION.relative_to(ROOT)
    for litter in (".DS_Store", "._const.py", "const.py.orig", "const.pyc"):
        (folder / litter).touch()

    assert release(checkout, TAG).returncode == 0

    assert HACS["zip_release"]
    with ZipFile(checkout / "dist" / HACS["filename"]) as archive:
        names = archive.namelist()
    assert {"manifest.json", "__init__.py", "LICENSE"} <= set(names)
    assert [name for name in names if re.search(r"^\.|\.(orig|pyc)$", name)] == []


def test_a_panel_file_that_would_be_left_out_is_refused(checkout):
    (checkout / INTEGRATION.relative_to(ROOT) / "panel/frontend/logo.webp").touch()
    done = release(checkout)
    assert (done.returncode, (checkout / "dist").exists()) == (1, False)
    assert "leaves out panel/frontend/logo.webp" in done.stderr


def test_the_same_files_give_the_same_zip(checkout):
    release(checkout, "--output", checkout / "first")
    for path in checkout.rglob("*.py"):
        path.touch()
        path.chmod(0o600)
    release(checkout, "--output", checkout / "second")
    first, second = checkout.glob(f"*/{HACS['filename']}")
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("tag", ["v99.0.0", "main", ""])
def test_a_tag_of_another_version_is_refused(checkout, tag):
    done = release(checkout, tag)
    assert (done.returncode, (checkout / "dist").exists()) == (1, False)
    assert f"the tag says '{tag.removeprefix('v')}'" in done.stderr


@pytest.mark.parametrize("name", ["setup.cfg", "manifest.json"])
@pytest.mark.parametrize("arguments", [(), (TAG,)])
def test_a_file_of_another_version_is_refused(checkout, name, arguments):
    (path,) = checkout.rglob(name)
    path.write_text(path.read_text().replace(MANIFEST["version"], "99.0.0"))
    done = release(checkout, *arguments)
    assert (done.returncode, (checkout / "dist").exists()) == (1, False)
    assert f"{name} says '99.0.0'" in done.stderr
