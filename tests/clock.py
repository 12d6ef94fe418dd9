"""A wall clock for some modules alone, so that the event loop's time runs on."""

from datetime import datetime


def stop_clock(monkeypatch, start, *modules):
    """Stop the modules' `datetime.now`. A test moves the `moment` of what is returned."""

    class Clock(datetime):
        moment = start

        @classmethod
        def now(cls, tz=None):
            return cls.moment.astimezone(tz)

    for module in modules:
        monkeypatch.setattr(module, "datetime", Clock)
    return Clock
