"""The integration works when installed from a zip, a wheel or a Git repository."""

import mimetypes
import os
from pathlib import Path
import shutil
import subprocess
from zipfile import ZipFile

from aiohttp import encode_basic_auth
import pytest

from tests.simulators.ihost import IHostSimulator

from .harness import DOMAIN, ROOT, Hass
from .harness.process import PYTHON

pytestmark = pytest.mark.slow

PACKAGE = Path("custom_components", DOMAIN)
NOT_CODE = {
    "panel/frontend/panel.js",
    "panel/frontend/shared/theme.css",
    "protocols/izot/server/templates/page.html",
    "services.yaml",
    *(f"translations/{language}.json" for language in ("de", "en", "es", "fr")),
}
KETTLE = "input_boolean.kettle"
CONFIGURATION = "input_boolean:\n  kettle:\n    name: Kettle\n"
LOGIN = {"username": "panel", "password": "correct horse"}
OFFLINE = ("--no-index", "--no-build-isolation", "--no-cache-dir")
SETTINGS_FILES = ("GIT_CONFIG_GLOBAL", "GIT_CONFIG_SYSTEM", "PIP_CONFIG_FILE")


def run(*command, cwd=None):
    """Run a program without this machine's settings for Git and pip."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("GIT_", "PIP_"))
    } | dict.fromkeys(SETTINGS_FILES, os.devnull)
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def site_packages(python):
    return Path(run(python, "-c", "import site; print(site.getsitepackages()[0])"))


def files(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture(scope="module")
def bytecode(tmp_path_factory):
    """Redirect Python's bytecode cache to a temporary folder, and return that folder.

    This leaves .venv unchanged. The cache mirrors each source file's full path, so it
    also shows which copy of a module was imported.
    """
    folder = tmp_path_factory.mktemp("bytecode")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPYCACHEPREFIX", str(folder))
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.delenv("PYTHONPATH", raising=False)
        yield folder


@pytest.fixture
def source(tmp_path):
    """Return a copy of the checkout as it is now, committed or not."""
    ignore = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    copy = shutil.copytree(ROOT, tmp_path / "source", ignore=ignore)
    shutil.copy(ROOT / ".gitignore", copy)
    return copy


@pytest.fixture
def python(bytecode, tmp_path):
    """Return the Python of a new environment that can import Home Assistant."""
    run(PYTHON, "-m", "venv", "--without-pip", tmp_path / "venv")
    own = tmp_path / "venv" / "bin" / "python"
    (site_packages(own) / "borrowed.pth").write_text(str(site_packages(PYTHON)))
    return own


def pip_install(python, target):
    run(python, "-m", "pip", "install", *OFFLINE, "--no-compile", target)
    (record,) = site_packages(python).glob(f"{DOMAIN}-*.dist-info/RECORD")
    installed = record.read_text().splitlines()
    ours = (f"{PACKAGE}/", f"{record.parent.name}/")
    assert [line for line in installed if not line.startswith(ours)] == []
    return site_packages(python) / PACKAGE


def from_zip(source, python, config_dir):
    with ZipFile(run(python, source / "scripts" / "release")) as archive:
        archive.extractall(config_dir / PACKAGE)
    return config_dir / PACKAGE


def from_wheel(source, python, _config_dir):
    run(python, "-m", "pip", "wheel", *OFFLINE, "--no-deps", ".", cwd=source)
    (wheel,) = source.glob("*.whl")
    return pip_install(python, wheel)


def from_git(source, python, _config_dir):
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@localhost")
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Test"]):
        run(*git, *arguments, cwd=source)
    return pip_install(python, f"git+{source.as_uri()}")


async def switch_a_plug(hass):
    async with IHostSimulator() as ihost:
        ihost.auto_confirm = True
        flow = await (await hass.config_flow()).choose("ihost")
        await flow.submit(host=ihost.address)
        await flow.wait()
        await hass.wait_for_state("switch.coffee_maker", "on")

        await hass.call("switch.turn_off", entity_id="switch.coffee_maker")
        await hass.wait_for_state("switch.coffee_maker", "off")
        (request,) = ihost.received("PUT", "/devices/plug-1")
        assert request.json["state"] == {"power": {"powerState": "off"}}
        await hass.remove_entry(flow.entry_id)


async def serve_a_kettle(hass):
    entry_id = await hass.serve("izot", entities=[KETTLE])
    await (await hass.subentry_flow(entry_id, "account")).submit(**LOGIN)
    url = f"{hass.url}/api/{DOMAIN}/izot/api/datapoints/1/"
    headers = {"Authorization": encode_basic_auth(*LOGIN.values())}

    async with hass.session.put(url, json={"value": "on"}, headers=headers) as reply:
        assert reply.status == 200
    assert (await hass.state(KETTLE))["state"] == "on"

    async with hass.session.get(url, headers=headers | {"Accept": "text/html"}) as page:
        assert (page.status, page.content_type) == (200, "text/html")
        assert "Kettle" in await page.text()


async def check_frontend_resources(hass, icon):
    texts = await hass.ws(
        "frontend/get_translations",
        language="en",
        category="config",
        integration=[DOMAIN],
    )
    assert texts["resources"][f"component.{DOMAIN}.config.step.ihost.data.host"]

    icons = await hass.ws("frontend/get_icons", category="services", integration=DOMAIN)
    assert icons["resources"][DOMAIN]["play_sound"]["service"].startswith("mdi:")

    actions = (await hass.ws("get_services"))[DOMAIN]
    assert actions["play_sound"]["fields"]["sound"]["selector"]

    async with hass.session.get(
        f"{hass.url}/api/brands/integration/{DOMAIN}/icon.png",
        headers={"Authorization": f"Bearer {hass.token}"},
    ) as reply:
        assert await reply.read() == icon


async def check_panel(hass, expected):
    """Fetch each of the panel's files as a browser would."""
    panel = (await hass.ws("get_panels"))["gateway-bridge"]
    folder, _, module = panel["config"]["_panel_custom"]["module_url"].rpartition("/")
    assert module in expected
    for name, content in expected.items():
        async with hass.session.get(f"{hass.url}{folder}/{name}") as reply:
            assert await reply.read() == content, name
            # A browser refuses a module or a style sheet of another type.
            assert reply.content_type == mimetypes.guess_type(name)[0], name


@pytest.mark.parametrize("install", [from_zip, from_wheel, from_git])
async def test_installed_copy_connects_and_serves(
    install, source, python, bytecode, tmp_path
):
    config_dir = tmp_path / "config"
    expected = files(source / PACKAGE)
    panel = files(source / PACKAGE / "panel" / "frontend")
    installed = install(source, python, config_dir)
    shutil.rmtree(source)

    found = files(installed)
    found.pop("LICENSE", None)
    assert found.keys() == expected.keys()
    assert found == expected
    assert found.keys() >= NOT_CODE

    before = set(bytecode.rglob(str(PACKAGE)))
    async with Hass(config_dir, CONFIGURATION, integration=None, python=python) as hass:
        await switch_a_plug(hass)
        await serve_a_kettle(hass)
        await check_panel(hass, panel)
        await check_frontend_resources(hass, expected["brand/icon.png"])
    assert not hass.log.take_problems()

    imported = set(bytecode.rglob(str(PACKAGE))) - before
    assert imported == {bytecode / installed.relative_to(installed.anchor)}
