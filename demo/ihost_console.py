"""A simulated iHost whose console also shows its paired devices, and changes them."""

from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from html import escape
from urllib.parse import quote

from aiohttp import web

from tests.simulators.ihost import IHostSimulator, hub

SECTION = """<style>
body {{ font-family: sans-serif }} table {{ border-collapse: collapse }}
th, td {{ text-align: left; padding: .4em .8em; border-top: 1px solid #ccc }}
</style><h2>Paired devices</h2><table>{rows}</table></html>"""
ROW = """
<tr><th>{name}</th><td>{state}</td>
<td><form method="post" action="/paired/{serial}">{buttons}</form></td></tr>"""
BUTTON = '<button name="control" value="{0}">{0}</button> '

PRESSES = {
    "Press": "singlePress",
    "Double press": "doublePress",
    "Hold": "longPress",
}
SWITCHES = {"power", "toggle", "contact", "detect", "motion", "smoke", "water-leak"}
OPPOSITES = {"on": "off", "off": "on", True: False, False: True}
# The step, the lowest and the highest value.
NUMBERS = {
    "brightness": (10, 1, 100),
    "humidity": (5, 0, 100),
    "percentage": (10, 0, 100),
    "temperature": (1, -20, 60),
}


class ConsoleIHost(IHostSimulator):
    """Lets the user do in a browser what they would do at the devices themselves."""

    def add_routes(self, app: web.Application) -> None:
        """Add this console's routes first, so that they replace the simulator's."""
        app.router.add_get("/", self._show)
        app.router.add_post("/paired/{serial}", self._operate)
        super().add_routes(app)

    async def _show(self, request: web.Request) -> web.Response:
        page = await hub.console(self, request)
        rows = "".join(
            self._row(serial, device)
            for serial, device in self.devices.items()
            if serial not in self.registered
        )
        page.text = page.text.removesuffix("</html>") + SECTION.format(rows=rows)
        return page

    async def _operate(self, request: web.Request) -> web.Response:
        device = self.devices.get(request.match_info["serial"])
        label = (await request.post()).get("control")
        if not (control := device and self._controls(device).get(label)):
            raise web.HTTPNotFound(text="That device or control is gone.")
        await control()
        # The page stays where it is, and shows the change when it next refreshes.
        return web.Response(status=204)

    def _row(self, serial: str, device: dict) -> str:
        state = ", ".join(
            f"{_label(path)}: {value}" for path, value in _values(device)
        ).lower()
        return ROW.format(
            name=escape(device["name"]),
            state=escape(state) if device["online"] else "offline",
            serial=quote(serial, safe=""),
            buttons="".join(map(BUTTON.format, map(escape, self._controls(device)))),
        )

    def _controls(self, device: dict) -> dict[str, Callable[[], Awaitable[None]]]:
        """Return what each of a device's buttons in the console does."""
        serial = device["serial_number"]
        if not device["online"]:
            return {"Bring online": partial(self.set_online, serial, True)}
        return {
            label: partial(self.report, serial, state)
            for label, state in _changes(device)
        } | {"Take offline": partial(self.set_online, serial, False)}


def _values(device: dict) -> Iterator[tuple[tuple[str, ...], object]]:
    """Yield the path and value of each state that the console can change."""
    for kind, state in device["state"].items():
        if kind == "toggle":
            for channel, value in state.items():
                yield (kind, channel, "toggleState"), value["toggleState"]
        elif kind in SWITCHES or kind in NUMBERS:
            key = next(iter(state))
            yield (kind, key), state[key]


def _changes(device: dict) -> Iterator[tuple[str, dict]]:
    """Yield a label and a fragment of state for each change that a device can report."""
    for entry in device["capabilities"]:
        for label, press in PRESSES.items():
            if entry["capability"] == "press":
                yield label, _nest(("press", "press"), press)
            elif entry["capability"] == "multi-press":
                key = entry["name"]
                yield f"{label} {key}", _nest(("multi-press", key, "press"), press)
    for path, value in _values(device):
        label = _label(path)
        if path[0] in SWITCHES:
            yield f"Switch {label}", _nest(path, OPPOSITES[value])
            continue
        step, lowest, highest = NUMBERS[path[0]]
        for verb, wanted in (("Lower", value - step), ("Raise", value + step)):
            yield f"{verb} {label}", _nest(path, min(max(wanted, lowest), highest))


def _label(path: tuple[str, ...]) -> str:
    return " ".join(path[:-1])


def _nest(path: tuple[str, ...], value: object) -> dict:
    return {path[0]: _nest(path[1:], value) if path[1:] else value}
