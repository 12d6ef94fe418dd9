"""Prints the CPU milliseconds and the megabytes that importing an integration takes.

This file runs as a script. Its arguments are a package and some of its entity platforms.
"""

import gc
from importlib import import_module
from importlib.util import find_spec
import sys
from time import process_time

import psutil

# Home Assistant has imported this, and all that it imports, before any integration.
import homeassistant.bootstrap  # noqa: F401
from homeassistant.loader import BASE_PRELOAD_PLATFORMS


def main(package, *platforms):
    process = psutil.Process()
    gc.collect()
    memory, started = process.memory_info().rss, process_time()
    import_module(package)
    for name in (*BASE_PRELOAD_PLATFORMS, *platforms):
        if find_spec(f"{package}.{name}"):
            import_module(f"{package}.{name}")
    print((process_time() - started) * 1000, (process.memory_info().rss - memory) / 1e6)


if __name__ == "__main__":
    main(*sys.argv[1:])
