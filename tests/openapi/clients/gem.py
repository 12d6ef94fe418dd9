"""Turns on the lamp with a generated GEM client. Arguments: the URL and a token."""

import sys

from generated import AuthenticatedClient
from generated.api.control import send_command
from generated.api.data import list_zones
from generated.models import Command, CommandAction

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2])
[lamp] = (zone for zone in list_zones.sync(client=client) if zone.label == "Lamp")
command = Command(zone=lamp.id, action=CommandAction.ON, level=50)
assert send_command.sync(client=client, body=command).success
