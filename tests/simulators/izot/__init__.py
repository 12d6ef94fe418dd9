"""An IzoT Server's REST API, in JSON (a client that asks for none gets HTML).

Accounts: ``users`` maps names to ``User``. ``admin``, ``bridge`` and the read-only
``viewer`` share PASSWORD. A missing or wrong login is 403, with no challenge.

Devices: ``devices`` is a list of ``Device``; ``device(key)`` finds one by devid or
name. Set its ``active``, ``hidden`` or ``name`` directly.

- ``report(device, datapoint, value)`` simulates a report from a device, and adds the
  datapoint if it is new; ``value(device, datapoint)`` reads one.
- ``add(name, type, {datapoint: value}, ...)`` and ``remove(device)``.
- ``renumber()`` gives everything unused ids; with ``reuse=True`` it reassigns the
  current ones, so an old id refers to something else.
- ``restart()`` makes every device pending.
- ``now`` is the server's clock. It is years behind, and moves only by a millisecond at
  each change and by ``advance(seconds)``.

Writes are stored and answered first, and listed in ``writes``. They reach the device
``apply_after`` seconds later, or at ``apply_writes()`` if that is None. Only then does
``state-1`` follow ``state-setting-1``, and a write to an output or an inactive device
get overwritten. ``winks`` and ``polls`` list device names.

Variants:

- ``page_size`` pages every list; ``link_base`` replaces the address in links.
- ``ignore_query`` ignores every filter and ``depth``.
- ``omit`` is a set of keys never sent, such as ``uid``, ``devid`` or ``read_only``.
- ``wink_method`` is "PUT" or "POST".

It knows ``depth``, ``ref_type``, ``after``, ``before``, ``ids`` and ``fields``. Users
are read-only, and there is no bulk write.
"""

from .household import PASSWORD, Datapoint, Device, User
from .server import IzotSimulator

__all__ = ["PASSWORD", "Datapoint", "Device", "IzotSimulator", "User"]
