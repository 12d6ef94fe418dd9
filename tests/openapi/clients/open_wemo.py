"""Turns on the lamp with a generated Open Wemo client. Arguments: the URL and a key."""

import sys

from generated import AuthenticatedClient
from generated.api.devices import list_devices, turn_on

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2])
plugs = list_devices.sync(client=client, include_state=True).devices
[lamp] = (plug for plug in plugs if plug.name == "Lamp")
assert turn_on.sync(lamp.id, client=client).is_on
