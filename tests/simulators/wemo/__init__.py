"""One WeMo plug, with as much UPnP as pywemo needs.

``WemoSimulator(model, name=, serial=, port=, fetch_rules=, rtos=)``. The model is
Insight, Socket, Dimmer or LightSwitch. With ``fetch_rules=False`` it has the firmware
that lacks the FetchRules action. With ``rtos=True`` a Socket is a WSP080 and a Dimmer
is a Dimmer V2: they send no first event, and none for brightness.

Use it as a person would:

- ``await press()``, ``await set_load(watts)``, ``await dim(percent)``.
- ``await advance(seconds)`` counts energy and on-time, which otherwise stand still;
  ``midnight()`` restarts today's figures.
- ``await reboot(port=0)`` forgets the subscriptions and the clock, and moves port.

Make it misbehave:

- ``await stop()`` refuses connections; ``silent`` accepts them and never answers.
- ``delay`` holds each request for that many seconds.
- ``faults`` is a set of actions that fail; ``replies[action]`` replaces an answer.
  ``unknown_actions`` are listed, but answered with UPnP's "Invalid Action".
- ``spoiled[path]`` changes the response at a path; see ``spoilers.py``.
- ``setup_path`` moves the description; ``other_descriptions[path]`` gives another UDN.
- ``events.stalled`` never answers a subscription.
- ``events.refuse`` answers subscriptions with 412; ``events.muted`` sends nothing;
  ``await events.send(service, Name=value)`` sends anything.

Inspect it: ``on``, ``state``, ``brightness``, ``meter``, ``clock`` (the last TimeSync),
``calls(action)``, ``most_at_once``, ``events.subscriptions``, and ``rules``, whose
controls are in ``rules.py``. It starts without rules and never fires one;
``rules.add_belkin_rules()`` adds one rule of each kind.
"""

from .plug import WemoSimulator

__all__ = ["WemoSimulator"]
