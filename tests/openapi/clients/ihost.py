"""Turns on the lamp with a generated iHost client. Arguments: the URL and a token."""

import sys

from generated import AuthenticatedClient
from generated.api.devices import list_devices, update_device
from generated.models import (
    Commands,
    DeviceChange,
    PowerCommand,
    PowerCommandPowerState,
    Refusal,
    Success,
)

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2])
devices = list_devices.sync(client=client).data.device_list
[lamp] = (device for device in devices if device.name == "Lamp")
change = DeviceChange(state=Commands(power=PowerCommand(PowerCommandPowerState.ON)))
assert isinstance(update_device.sync("unknown", client=client, body=change), Refusal)
reply = update_device.sync(lamp.serial_number, client=client, body=change)
assert isinstance(reply, Success)
