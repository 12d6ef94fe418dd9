"""Print what Home Assistant needs installed to load some of its integrations.

Home Assistant normally installs these on first use; the tests and the demo run
offline. Run this with the Python of the environment that is to receive them.
"""

import argparse
import ast
import json
from pathlib import Path

import homeassistant
from homeassistant.const import BASE_PLATFORMS

COMPONENTS = Path(homeassistant.__file__).parent / "components"


def boot_domains() -> set[str]:
    """Return the integrations that every Home Assistant process loads."""
    # Importing homeassistant.bootstrap needs the very packages that are asked for here.
    source = (COMPONENTS.parent / "bootstrap.py").read_text(encoding="utf-8")
    names = {"CORE_INTEGRATIONS", "DEFAULT_INTEGRATIONS"}
    return {
        node.value
        for statement in ast.parse(source).body
        if isinstance(statement, ast.Assign)
        and ast.unparse(statement.targets[0]) in names
        for node in ast.walk(statement.value)
        if isinstance(node, ast.Constant)
    } | set(BASE_PLATFORMS)


def requirements(domains: set[str]) -> set[str]:
    """Return the requirements of these integrations and of all that they lead to."""
    found: set[str] = set()
    seen: set[str] = set()
    while waiting := domains - seen:
        for domain in waiting:
            seen.add(domain)
            manifest = json.loads((COMPONENTS / domain / "manifest.json").read_bytes())
            found.update(manifest.get("requirements", ()))
            domains = domains.union(
                manifest.get("dependencies", ()), manifest.get("after_dependencies", ())
            )
    return found


def main() -> None:
    """Print a requirements file, held to Home Assistant's own constraints."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("domains", nargs="*", help="besides those loaded at boot")
    domains = boot_domains().union(parser.parse_args().domains)
    print(f"-c {(COMPONENTS.parent / 'package_constraints.txt').as_uri()}")
    print(*sorted(requirements(domains)), sep="\n")


if __name__ == "__main__":
    main()
