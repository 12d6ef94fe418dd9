"""Turns on the lamp with a generated IzoT client. Arguments: the URL and a login."""

import sys

from generated import AuthenticatedClient
from generated.api.datapoints import update_datapoint
from generated.api.devices import list_device_datapoints, list_devices
from generated.models import DatapointChange

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2], prefix="Basic")
[lamp] = list_devices.sync(client=client, name="Lamp")
[state] = list_device_datapoints.sync(lamp.id, client=client, name="state")
change = DatapointChange(value="on")
assert update_datapoint.sync(state.id, client=client, body=change).value == "on"
