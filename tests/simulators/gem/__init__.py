"""A GEM controller's REST API.

Accounts: ``users`` maps names to ``User``, read at each call, so ``allow`` and ``deny``
can change under a live token. All share PASSWORD:

- ``bridge`` and ``owner`` may do everything; ``owner`` has two-factor login.
- ``viewer`` may only query; ``keypad`` may only command and run macros.
- ``no_email``, ``no_sites`` and ``no_roles`` each fail to log in for that reason.

Each emailed code is added to ``mailbox`` as a ``Mail``, and passed to ``on_code``.
``advance(seconds)`` ages tokens and codes, ``expire_tokens()`` ages them past the token
life, ``restart()`` forgets both, and ``api_enabled = False`` turns the API off.

Data: ``tables`` holds the rows; ``zone(name_or_id)`` returns one to read or change,
live state included; deleting a table makes it a 404. GEM publishes no row formats, so
these options simulate the likely ones:

- ``list_shape`` is "bare", "data", "rows", "results" or "entity".
- ``state_in`` is "zone", "attribute", "both" or "nowhere".
- ``attribute_keys`` names the two columns that point at an attribute's target.
- ``string_ids`` sends ids as text.

Control: ``commands`` and ``macros_run`` list what was carried out. ``control_reply``,
as ``(status, JSON or bytes)``, is returned instead of running anything. The macro
``arm_alarm`` needs an ``elevated`` user. ``history`` has each call's path, status and
denial reason.
"""

from .controller import GemSimulator, Mail
from .household import DEVICE_SECRET, PASSWORD, User

__all__ = ["DEVICE_SECRET", "PASSWORD", "GemSimulator", "Mail", "User"]
