"""Names that several parts of the integration share."""

from typing import Final

DOMAIN: Final = "gateway_bridge"

# An entry's CONF_SYSTEM is the name of the system that it connects, or SERVE. For SERVE,
# CONF_CONTRACT is the name of the system whose API it serves.
CONF_SYSTEM: Final = "system"
CONF_CONTRACT: Final = "contract"
GEM: Final = "gem"
IHOST: Final = "ihost"
IZOT: Final = "izot"
OPEN_WEMO: Final = "open_wemo"
WEMO: Final = "wemo"
SERVE: Final = "serve"

CONF_KEY: Final = "key"

# Kept in an entry's data by the integration itself.
CONF_NETWORK_CALLER: Final = "network_caller"
CONF_PEER: Final = "peer"
CONF_STORED: Final = "stored"

# The options of a served entry.
CONF_ENTITIES: Final = "entities"
CONF_LABELS: Final = "labels"
CONF_AREAS: Final = "areas"
CONF_EXCLUDE_ENTITIES: Final = "exclude_entities"
CONF_ALLOW_REMOTE: Final = "allow_remote"
CONF_BIND_ADDRESS: Final = "bind_address"

PUBLISH_PREFIX: Final = "publish_"
"""An iHost connection selects its published entities with these options, prefixed."""

EVENT_COMMAND: Final = f"{DOMAIN}_command"
EVENT_REQUEST_DENIED: Final = f"{DOMAIN}_request_denied"

# An option of an iHost connection.
CONF_RING_UNTIL_STOPPED: Final = "ring_until_stopped"
