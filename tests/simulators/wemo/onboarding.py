"""A plug that can be joined to Wi-Fi, reset and asked for its HomeKit code.

The requests and replies follow what pywemo sends and expects. No recording has them.
"""

from base64 import b64decode
from hashlib import md5
from xml.etree import ElementTree as ET

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from . import documents
from .plug import WemoSimulator

NETWORKS = {
    "Home & Garden": "WPA2PSK/AES",
    "Guests": "OPEN/NONE",
    "Modern": "Unknown",
}
PASSWORD = "correct <horse> & battery"


class OnboardingSimulator(WemoSimulator):
    """A plug that understands one encoding of the Wi-Fi password."""

    def __init__(self, *args, method=1, has_lengths=True, **kwargs):
        super().__init__(*args, **kwargs)
        self.method = method
        self.has_lengths = has_lengths
        self.network = None
        self.homekit_code = "012-34-567"
        self.services["basicevent"] |= {"ReSetup": ["Reset"], "GetHKSetupInfo": []}
        self.services["metainfo"] = {"GetMetaInfo": []}
        self.services["WiFiSetup"] = {
            "GetApList": [],
            "ConnectHomeNetwork": ["ssid", "auth", "password", "encrypt", "channel"],
            "GetNetworkStatus": [],
            "CloseSetup": [],
        }

    async def _control(self, request):
        # The base class records the call and checks it, and then refuses our actions.
        refusal = await super()._control(request)
        call = ET.fromstring(await request.read())[0][0]
        action = call.tag.rpartition("}")[2]
        if action in self.replies or action in self.faults:
            return refusal
        values = self._answer(action, {item.tag: item.text or "" for item in call})
        if values is None:
            return refusal
        return documents.reply(self._service(request), action, values)

    def _answer(self, action, arguments):
        if action == "ConnectHomeNetwork":
            ssid = arguments["ssid"]
            if NETWORKS[ssid] == "OPEN/NONE" or self._is_right(arguments["password"]):
                self.network = ssid
        elif action == "ReSetup" and arguments["Reset"] in {"1", "2"}:
            self.rules.archive = None
            self.rules.version = 0
        rows = "".join(f"{name}|6|100|{kind},\n" for name, kind in NETWORKS.items())
        return {
            "CloseSetup": {"status": "success"},
            "ConnectHomeNetwork": {"PairingStatus": "Connecting"},
            "GetApList": {"ApList": f"Page:1/1/{len(NETWORKS)}$\n{rows}"},
            "GetHKSetupInfo": {"HKSetupCode": self.homekit_code},
            "GetMetaInfo": {"MetaInfo": f"{self.mac}|{self.serial}|Plug|2|WeMo|Socket"},
            "GetNetworkStatus": {"NetworkStatus": int(bool(self.network))},
            "ReSetup": {"Reset": "success"},
        }.get(action)

    def _is_right(self, sent):
        mac, serial = self.mac, self.serial
        secret = {
            1: mac[:6] + serial + mac[6:],
            2: mac[:6] + serial + mac[6:] + "b3{8t;80dIN{ra83eC1s?M70?683@2Yf",
            3: f"{mac[:3]}{mac[9:]}{serial}b2Ujb3Rtb24mY3ZEbmlhaXBBZGFiT25v"
            f"{mac[6:9]}{mac[3:6]}",
        }[self.method].encode()
        lengths = f"{len(sent) - 4:02x}{len(PASSWORD):02x}"
        if sent.endswith(lengths) != self.has_lengths:
            return False
        key = md5(secret + secret[:8], usedforsecurity=False).digest()
        decryptor = Cipher(algorithms.AES(key), modes.CBC(secret[:16])).decryptor()
        padded = decryptor.update(b64decode(sent.removesuffix(lengths)))
        return padded[: -padded[-1]] == PASSWORD.encode()
