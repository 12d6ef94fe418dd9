"""Measure Gateway Bridge against baselines, in a real Home Assistant on loopback."""

import argparse
import asyncio
import sys

from . import events, holds, idle, importing, pushing, scale, scopes, serving, wemo
from .report import Report

GROUPS = {
    "serving": serving.run,
    "imported": serving.run_imported,
    "holds": holds.run,
    "scopes": scopes.run,
    "events": events.run,
    "pushing": pushing.run,
    "wemo": wemo.run,
    "import": importing.run,
    "idle": idle.run,
    "scale": scale.run,
}


async def run(groups, report):
    report.heading()
    for name in groups:
        await GROUPS[name](report)


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("groups", nargs="*", choices=GROUPS, help="default: all")
    parser.add_argument("--rounds", type=int, default=9, help="default: 9")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    report = Report(arguments.rounds)
    asyncio.run(run(arguments.groups or GROUPS, report))
    if report.misses:
        sys.exit(f"Missed: {'; '.join(report.misses)}")


if __name__ == "__main__":
    main()
