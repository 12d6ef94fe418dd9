"""Describe the integration's public Python names, and record them for a release.

Run `python -m tests.compatibility.names` to record the current version.
"""

import annotationlib
import ast
from functools import cache
import importlib
import inspect
import json
from pathlib import Path
import pkgutil
import textwrap

from custom_components import gateway_bridge

PACKAGE = gateway_bridge.__name__
FOLDER = Path(__file__).parent / "released_names"
VALUE = "value"
"""The description of a constant, an attribute or a property."""


def describe(thing):
    """Return how a class or function is called, such as `async (a, *, b=...)`."""
    if not (inspect.isclass(thing) or inspect.isroutine(thing)):
        return VALUE
    if inspect.isclass(thing) and not _is_ours(thing.__init__):
        return "class"
    signature = _signature(thing)
    bare = signature.replace(
        parameters=[
            parameter.replace(
                annotation=parameter.empty,
                default=parameter.empty if _is_required(parameter) else ...,
            )
            for parameter in signature.parameters.values()
        ],
        return_annotation=signature.empty,
    )
    prefix = "async " if inspect.iscoroutinefunction(thing) else ""
    return prefix + str(bare).replace("=Ellipsis", "=...")


def accepts_released_calls(thing, released):
    """Tell whether every call that fits a recorded description still fits."""
    if released == VALUE:
        return True
    if released == "class":
        return inspect.isclass(thing)
    if released.startswith("async ") != inspect.iscoroutinefunction(thing):
        return False
    parameters = released.removeprefix("async ")
    old = ast.parse(f"def released{parameters}: ...").body[0].args
    positional = [argument.arg for argument in (*old.posonlyargs, *old.args)]
    keywords = [argument.arg for argument in old.kwonlyargs]
    required = positional[: len(positional) - len(old.defaults)]
    required_keywords = [
        name
        for name, default in zip(keywords, old.kw_defaults, strict=True)
        if default is None
    ]
    unnamed = len(old.posonlyargs)
    calls = [
        (required, required_keywords),
        (
            positional + ["more"] * bool(old.vararg),
            keywords + ["any"] * bool(old.kwarg),
        ),
        (positional[:unnamed], positional[unnamed:] + keywords),
    ]
    signature = _signature(thing)
    try:
        for args, names in calls:
            signature.bind(*args, **dict.fromkeys(names))
    except TypeError:
        return False
    return positional[unnamed:] == list(signature.parameters)[unnamed : len(positional)]


@cache
def members(cls):
    """Return the public members that our own code gives a class, by name."""
    found = {}
    for base in filter(_is_ours, reversed(cls.__mro__)):
        names = {*vars(base), *getattr(base, "__annotations__", ())}
        names.update(_instance_attributes(base))
        found |= {name: getattr(cls, name, None) for name in names if name[0] != "_"}
    return found


def _signature(thing):
    # A name that is imported only for type checking cannot be evaluated.
    return inspect.signature(thing, annotation_format=annotationlib.Format.STRING)


def _is_required(parameter):
    return parameter.default is parameter.empty


def _is_ours(thing):
    return getattr(thing, "__module__", "").startswith(PACKAGE)


def _instance_attributes(cls):
    tree = ast.parse(textwrap.dedent(inspect.getsource(cls)))
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                yield node.attr


def _describe_module(module, names):
    described = {}
    for name in names:
        thing = getattr(module, name)
        described[name] = describe(thing)
        if inspect.isclass(thing):
            for member, value in members(thing).items():
                described[f"{name}.{member}"] = describe(value)
    return described


def record():
    """Record what each module's `__all__` lists. An existing file is not replaced."""
    found = pkgutil.walk_packages(gateway_bridge.__path__, f"{PACKAGE}.")
    modules = [gateway_bridge, *(importlib.import_module(row.name) for row in found)]
    names = {
        module.__name__: _describe_module(module, module.__all__)
        for module in modules
        if hasattr(module, "__all__")
    }
    manifest = Path(gateway_bridge.__file__).with_name("manifest.json")
    version = json.loads(manifest.read_text())["version"]
    with (FOLDER / f"{version}.json").open("x") as file:
        print(json.dumps(names, indent=1, sort_keys=True), file=file)


if __name__ == "__main__":
    record()
