"""A fake wall clock for chosen modules. The event loop's time keeps running."""

from datetime import datetime


def stop_clock(monkeypatch, start, *modules):
    """Freeze the modules' `datetime.now`. Set `moment` on the result to move it."""

    class Clock(datetime):
        moment = start

        @classmethod
        def now(cls, tz=None):
            return cls.moment.astimezone(tz)

    for module in modules:
        monkeypatch.setattr(module, "datetime", Clock)
    return Clock
