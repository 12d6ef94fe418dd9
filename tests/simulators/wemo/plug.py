"""The plug itself: its relay, its meter and its SOAP actions."""

import asyncio
from dataclasses import dataclass
import time
from xml.etree import ElementTree as ET
import zlib

from aiohttp import web

from tests.simulators.base import Simulator

from . import documents
from .events import Events
from .rules import Rules

# Model: the default name and serial number.
HOUSEHOLD = {
    "Insight": ("Washing Machine", "231618K1200A41"),
    "Socket": ("Reading Lamp", "221517K0101B52"),
    "Dimmer": ("Dining Room", "241733K1500C63"),
    "LightSwitch": ("Porch Light", "221435K1300D74"),
}


@dataclass
class Meter:
    """An Insight's readings, in seconds, milliwatts and milliwatt-minutes."""

    last_change: int = 1_767_225_600
    on_for: int = 0
    on_today: int = 3900
    on_total: int = 183_183
    power: int = 0
    energy_today: float = 30_000_000  # 0.5 kWh
    energy_total: float = 720_000_000  # 12 kWh
    threshold: int = 8000


class WemoSimulator(Simulator):
    """One plug, switched off, with a 60 W load on it."""

    def __init__(
        self,
        model="Insight",
        *,
        name=None,
        serial=None,
        port=0,
        fetch_rules=True,
        rtos=False,
    ):
        """Prepare a plug of this model."""
        super().__init__(port)
        self.model = model
        self.name = name or HOUSEHOLD[model][0]
        self.serial = serial or HOUSEHOLD[model][1]
        # pywemo insists on FetchRules from first-generation dimmers and wall switches.
        generation = 1 if fetch_rules or model in {"Insight", "Socket"} else 4
        self.rtos = rtos
        if rtos:
            generation, _ = documents.RTOS_MODELS[model]
        self.udn = f"uuid:{documents.MODELS[model][0]}-{generation}_0-{self.serial}"
        self.mac = f"02AB{zlib.crc32(self.serial.encode()):08X}"
        self.services = {
            service: dict(actions)
            for service, actions in documents.SERVICES.items()
            if service != "insight" or model == "Insight"
        }
        if not fetch_rules:
            del self.services["rules"]["FetchRules"]
        if not rtos:
            self.services["basicevent"]["GetSignalStrength"] = []
        self.on = False
        self.brightness = 60
        self.load = 60.0
        self.meter = Meter()
        self.clock = None
        self.rules = Rules(self.udn)
        self.events = Events(self._current)
        self.events.first_event = not rtos
        self.setup_path = "/setup.xml"
        self.other_descriptions = {}
        self.spoiled = {}
        self.unknown_actions = set()
        self.silent = False
        self.delay = 0
        self.faults = set()
        self.replies = {}
        self.most_at_once = 0
        self._at_once = 0
        self._calls = []
        self.handlers = {
            "GetSignalStrength": lambda _: {"SignalStrength": 87},
            "GetBinaryState": self._get_state,
            "SetBinaryState": self._set_state,
            "GetInsightParams": self._get_params,
            "GetPowerThreshold": self._get_threshold,
            "SetPowerThreshold": self._set_threshold,
            "ResetPowerThreshold": self._set_threshold,
            "TimeSync": self._time_sync,
            "FetchRules": self._fetch_rules,
            "StoreRules": self._store_rules,
        }

    @property
    def setup_url(self):
        """Return the address of the plug's description."""
        return f"{self.url}{self.setup_path}"

    @property
    def state(self):
        """Return 0 for off, 1 for on, and 8 for an Insight in standby."""
        idle = self.model == "Insight" and self.load * 1000 < self.meter.threshold
        return 8 if self.on and idle else int(self.on)

    def calls(self, action):
        """Return the arguments of each call of an action."""
        return [arguments for name, arguments in self._calls if name == action]

    async def press(self):
        """Press the button on the plug."""
        self._switch(not self.on)
        await self.events.delivered()

    async def dim(self, brightness):
        """Move a dimmer's slider."""
        self.brightness = brightness
        if not self.rtos:
            await self.events.send("basicevent", Brightness=brightness)

    async def set_load(self, watts):
        """Change what the appliance draws while the relay is on."""
        before, self.load = self.state, watts
        self._report(before)
        await self.events.delivered()

    async def advance(self, seconds):
        """Let time pass for the meter."""
        meter = self.meter
        meter.power = round(self.load * 1000) if self.on else 0
        meter.energy_today += meter.power * seconds / 60
        meter.energy_total += meter.power * seconds / 60
        if self.state == 1:
            meter.on_for += seconds
            meter.on_today += seconds
            meter.on_total += seconds
        await self.set_load(self.load)

    def midnight(self):
        """Start a new day on the meter."""
        self.meter.on_today = self.meter.energy_today = 0

    async def reboot(self, port=0):
        """Restart on this port, or on a free one that is not the present one."""
        old = self.port
        self.clock = None
        while True:
            await self.stop()
            self.port = port
            await self.start()
            if port or self.port != old:
                return

    async def stop(self):
        """Lose power, and with it every subscription."""
        await super().stop()
        await self.events.forget()

    def add_routes(self, app):
        """Add the descriptions, control, events and the rules download."""
        app.middlewares.append(self._connection)
        app.router.add_get("/{name:.*}setup.xml", self._setup)
        app.router.add_get("/{service}service.xml", self._describe)
        app.router.add_get("/rules.db", self._download)
        app.router.add_post("/upnp/control/{service}1", self._control)
        for method in ("SUBSCRIBE", "UNSUBSCRIBE"):
            app.router.add_route(method, "/upnp/event/{service}1", self._subscription)

    @web.middleware
    async def _connection(self, request, handler):
        self._at_once += 1
        self.most_at_once = max(self.most_at_once, self._at_once)
        try:
            if self.silent:
                await asyncio.Event().wait()
            await asyncio.sleep(self.delay)
            response = await handler(request)
        finally:
            self._at_once -= 1
        if spoil := self.spoiled.get(request.path):
            response = await spoil(request, response)
        response.force_close()
        return response

    def _service(self, request):
        name = request.match_info["service"]
        name = "basicevent" if name == "event" else name
        if name not in self.services:
            raise web.HTTPNotFound
        return name

    async def _setup(self, request):
        udns = {self.setup_path: self.udn} | self.other_descriptions
        if request.path not in udns:
            raise web.HTTPNotFound
        return documents.setup(self, udns[request.path])

    async def _describe(self, request):
        return documents.service(self.services[self._service(request)])

    async def _download(self, _request):
        if self.rules.download_status or self.rules.archive is None:
            return web.Response(status=self.rules.download_status or 404)
        return web.Response(body=self.rules.archive)

    async def _subscription(self, request):
        if request.method == "UNSUBSCRIBE":
            return self.events.unsubscribe(request.headers)
        if self.events.stalled:
            await asyncio.Event().wait()
        return self.events.subscribe(self._service(request), request.headers)

    async def _control(self, request):
        service = self._service(request)
        urn = documents.service_type(service)
        try:
            call = ET.fromstring(await request.read())[0][0]
        except ET.ParseError, IndexError:
            raise web.HTTPBadRequest from None
        action = call.tag.removeprefix(f"{{{urn}}}")
        arguments = {element.tag: element.text or "" for element in call}
        self._calls.append((action, arguments))
        if (
            action not in self.services[service]
            or action in self.unknown_actions
            or request.headers.get("SOAPACTION") != f'"{urn}#{action}"'
        ):
            return documents.fault(401, "Invalid Action")
        if action in self.replies:
            return documents.reply(service, action, self.replies[action])
        handler = self.handlers.get(action)
        if action in self.faults or not handler:
            return documents.fault(501, "Action Failed")
        try:
            return documents.reply(service, action, handler(arguments))
        except KeyError, ValueError:
            return documents.fault(402, "Invalid Args")

    def _params(self):
        m = self.meter
        if self.on:
            m.power = round(self.load * 1000)
        # While off, the last power stays in the reading until time passes.
        return (
            f"{self.state}|{m.last_change}|{m.on_for}|{m.on_today}|{m.on_total}|1209600"
            f"|8|{m.power}|{m.energy_today:.0f}|{m.energy_total:.6f}|{m.threshold}"
        )

    def _binary_state(self):
        if self.model == "Insight":
            return self._params().rpartition("|")[0]
        return str(self.state)

    def _current(self, service):
        if service == "basicevent":
            return {"BinaryState": self._binary_state()}
        if service == "insight" and self.on:
            return {"InsightParams": self._params()}
        return {}

    def _switch(self, on):
        before, self.on = self.state, on
        self.meter.last_change = int(time.time())
        if on:
            self.meter.on_for = 0
        self._report(before)

    def _report(self, before):
        if self.state != before:
            self.events.publish("basicevent", **self._current("basicevent"))
        self.events.publish("insight", **self._current("insight"))

    def _get_state(self, _arguments):
        level = {"brightness": self.brightness} if self.model == "Dimmer" else {}
        return {"BinaryState": self.state} | level

    def _set_state(self, arguments):
        on = {"0": False, "1": True}[arguments["BinaryState"]]
        if self.model == "Dimmer" and (level := int(arguments.get("brightness", 0))):
            if not 1 <= level <= 100:
                raise ValueError(level)
            self.brightness = level
            if not self.rtos:
                self.events.publish("basicevent", Brightness=level)
        if self.rtos:
            self._switch(on)
            return self._get_state(arguments) | {
                "CountdownEndTime": 0,
                "deviceCurrentTime": int(time.time()),
            }
        if on == self.on:
            return {"BinaryState": "Error"}
        self._switch(on)
        state = self._binary_state()
        if on and self.model == "Insight":
            state = "8" + state[1:]  # The load has not been measured yet.
        return {"BinaryState": state, "deviceCurrentTime": int(time.time())}

    def _get_params(self, _arguments):
        return {"InsightParams": self._params()}

    def _get_threshold(self, _arguments):
        return {"PowerThreshold": self.meter.threshold}

    def _set_threshold(self, arguments):
        before, self.meter.threshold = self.state, int(arguments["PowerThreshold"])
        self._report(before)
        return self._get_threshold(arguments)

    def _time_sync(self, arguments):
        clock = {key: int(arguments[key]) for key in ("UTC", "dst", "DstSupported")}
        hours = float(arguments["TimeZone"])
        if not -12 <= hours <= 14:
            raise ValueError(hours)
        self.clock = clock | {"TimeZone": hours}
        return {"status": "success"}

    def _fetch_rules(self, _arguments):
        return {
            "ruleDbVersion": self.rules.version,
            "ruleDbPath": f"{self.url}/rules.db",
        }

    def _store_rules(self, arguments):
        stored = arguments["processDb"] == "1" and self.rules.store(
            int(arguments["ruleDbVersion"]), arguments["ruleDbBody"]
        )
        outcome = "Successful!" if stored else "failed!!"
        return {"errorInfo": f"Storing of rules DB {outcome}"}
