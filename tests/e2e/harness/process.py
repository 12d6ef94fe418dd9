"""Starting, stopping and killing a real Home Assistant process."""

import asyncio
from contextlib import AsyncExitStack, suppress
from pathlib import Path
import tempfile

import aiohttp

from .api import Api, ApiError
from .config import INTEGRATION, LOOPBACK, ROOT, free_port, write_config
from .log import Log
from .waiting import wait_until

USERNAME = "demo"
PASSWORD = "demo"
PYTHON = ROOT / ".venv" / "hass" / "bin" / "python"
LAUNCHER = Path(__file__).with_name("launcher.py")
RESTART_EXIT_CODE = 100
START_TIMEOUT = 180
STOP_TIMEOUT = 30


class StartError(Exception):
    """Home Assistant did not come up."""


class Hass(Api):
    """A Home Assistant that runs, onboarded, for the length of an async with block."""

    def __init__(
        self,
        config_dir=None,
        configuration="",
        *,
        port=None,
        integration=INTEGRATION,
        python=PYTHON,
    ):
        """Describe the instance.

        Args:
            config_dir: A directory that holds no configuration.yaml or .storage yet;
                by default a temporary one.
            configuration: YAML to add to configuration.yaml.
            port: The loopback port; by default a free one.
            integration: The folder to copy in as the integration, or None.
            python: The Python of the environment that holds Home Assistant.
        """
        self.port = port or free_port()
        super().__init__(f"http://{LOOPBACK}:{self.port}")
        self.config_dir = config_dir
        self.log = None
        self.process = None
        self._configuration = configuration
        self._integration = integration
        self._python = python
        self._cleanup = None

    async def __aenter__(self):
        async with AsyncExitStack() as stack:
            self.config_dir = Path(
                self.config_dir
                or stack.enter_context(tempfile.TemporaryDirectory(prefix="hass-"))
            )
            write_config(
                self.config_dir, self.port, self._configuration, self._integration
            )
            # Core's own log file starts anew with each restart.
            self.log = Log(self.config_dir / "output.log")
            stack.push_async_callback(self.stop)
            self.session = await stack.enter_async_context(aiohttp.ClientSession())
            await self.start()
            self._cleanup = stack.pop_all()
        return self

    async def __aexit__(self, *_exc):
        await self._cleanup.aclose()

    @property
    def running(self):
        """Return whether the process is alive."""
        return self.process is not None and self.process.returncode is None

    async def start(self):
        """Start the process, and return once every integration is set up."""
        with self.log.path.open("ab") as output:
            self.process = await asyncio.create_subprocess_exec(
                *(self._python, "-P", LAUNCHER),
                *("--config", self.config_dir, "--skip-pip", "--log-no-color"),
                cwd=self.config_dir,
                stdin=asyncio.subprocess.PIPE,
                stdout=output,
                stderr=output,
                # Ctrl-C reaches only the parent, which then stops things in order.
                start_new_session=True,
            )
        if self.token is None:
            await self._wait_for("/api/onboarding", bool)
            await self._onboard()
        config = await self._wait_for(
            "/api/config", lambda config: config["state"] == "RUNNING"
        )
        if config["recovery_mode"]:
            raise self._failure("started in recovery mode")

    async def stop(self):
        """Shut down cleanly, so that everything is saved."""
        if not self.running:
            return
        self.process.terminate()
        try:
            await asyncio.wait_for(self.process.wait(), STOP_TIMEOUT)
        except TimeoutError:
            raise TimeoutError("Home Assistant did not stop and was killed") from None
        finally:
            await self.kill()

    async def kill(self):
        """End the process with SIGKILL, so that nothing more is saved."""
        if self.running:
            self.process.kill()
            await self.process.wait()

    async def restart(self):
        """Shut down cleanly, if still running, and start again on the same port."""
        await self.stop()
        await self.start()

    async def supervise(self):
        """Carry out restarts asked for in the UI; return the code of any other exit."""
        while (code := await self.process.wait()) == RESTART_EXIT_CODE:
            await self.start()
        return code

    async def _wait_for(self, path, accept):
        async def read():
            if not self.running:
                raise self._failure(f"exited with code {self.process.returncode}")
            with suppress(aiohttp.ClientError, ApiError):
                return await self.rest("GET", path)
            return None

        try:
            return await wait_until(
                read, lambda reply: reply and accept(reply), timeout=START_TIMEOUT
            )
        except TimeoutError:
            raise self._failure(f"was not up after {START_TIMEOUT} s") from None

    def _failure(self, reason):
        return StartError(f"Home Assistant {reason}:\n{self.log.text[-4000:]}")

    async def _onboard(self):
        """Create the administrator, and a token that outlasts restarts and kills."""
        client_id = f"{self.url}/"
        user = await self.rest(
            "POST",
            "/api/onboarding/users",
            {
                "client_id": client_id,
                "name": "Demo",
                "username": USERNAME,
                "password": PASSWORD,
                "language": "en",
            },
        )
        grant = {
            "grant_type": "authorization_code",
            "code": user["auth_code"],
            "client_id": client_id,
        }
        tokens = await self.rest("POST", "/auth/token", data=grant)
        self.token = tokens["access_token"]
        self.token = await self.ws(
            "auth/long_lived_access_token", client_name="harness", lifespan=365
        )
        store = self.config_dir / ".storage" / "auth"

        async def saved():
            return store.exists() and b'"harness"' in store.read_bytes()

        await wait_until(saved, what="the token to be saved")
