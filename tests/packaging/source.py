"""Finds out, from the integration's source, which strings an expression can be.

No test could provoke every error, so their keys are followed back from where they are
shown to where they are written. What cannot be followed is an error, not a gap.
"""

import ast
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from itertools import product

from custom_components.gateway_bridge.model import GatewayError
from homeassistant.config_entries import SOURCE_REAUTH, SOURCE_RECONFIGURE

from .common import INTEGRATION, PACKAGE

# A path leads into a value. Its steps are indexes into tuples, and these two.
KEYS = "each key"
ITEMS = "each item, or each value of a mapping"

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


class UntraceableError(Exception):
    """An expression is of a kind that this module does not follow yet."""


def argument(call, name, position=None):
    """Return what a call passes for a parameter, or None."""
    if position is not None and position < len(call.args):
        return call.args[position]
    return next((it.value for it in call.keywords if it.arg == name), None)


def ancestors(node):
    """Yield the nodes around a node, from the inside out."""
    while node := node.parent:
        yield node


def _around(node, kinds):
    return next((it for it in ancestors(node) if isinstance(it, kinds)), None)


def _name(node):
    return getattr(node, "attr", None) or getattr(node, "id", None)


def evaluate(node, **names):
    """Return the value of an expression of globals, or None if it is not one."""
    try:
        return eval(ast.unparse(node), vars(node.home) | names)  # noqa: S307
    except NameError, AttributeError:
        return None


def _inside(value, path):
    """Return the strings at the end of a path into a live value."""
    if not path:
        return {str(value)} if isinstance(value, str) else set()
    if isinstance(path[0], int):
        return _inside(value[path[0]], path[1:])
    parts = value.values() if isinstance(value, Mapping) and path[0] is ITEMS else value
    return {it for part in parts for it in _inside(part, path[1:])}


@cache
def _read():
    return {
        path.relative_to(INTEGRATION).as_posix(): path.read_text(encoding="utf-8")
        for path in INTEGRATION.rglob("*.py")
    }


class Source:
    """The parsed integration. A test may add code to a file, to see it noticed."""

    def __init__(self, additions=None):
        self.nodes = []
        self._calls = defaultdict(list)
        self._functions = defaultdict(list)
        self._keywords = defaultdict(list)
        self._following = set()
        self._coded = []
        for file, text in _read().items():
            dotted = f"{PACKAGE}.{file.removesuffix('.py').replace('/', '.')}"
            module = import_module(dotted.removesuffix(".__init__"))
            tree = ast.parse(text + (additions or {}).get(file, ""))
            self._add(tree, None, module)

    def _add(self, node, parent, module):
        node.parent, node.home = parent, module
        self.nodes.append(node)
        if isinstance(node, ast.Call):
            self._calls[_name(node.func)].append(node)
            if argument(node, "code"):
                self._coded.append(node)
        elif isinstance(node, ast.keyword):
            self._keywords[node.arg].append(node)
        elif isinstance(node, _FUNCTIONS):
            self._functions[node.name].append(node)
        for child in ast.iter_child_nodes(node):
            self._add(child, node, module)

    def calls(self, name):
        """Return the calls of any function or method with this name."""
        return self._calls[name]

    def class_of(self, node):
        """Return the class that a node is in, or None."""
        around = _around(node, ast.ClassDef)
        return around and getattr(node.home, around.name, None)

    def error_codes(self, base=GatewayError):
        """Return the codes that an error of this class can have."""
        found = {base.code}
        for call in self._coded:
            # A class that comes from a table could be any.
            kind = evaluate(call.func) or GatewayError
            if isinstance(kind, type) and issubclass(kind, base):
                found |= self.strings(argument(call, "code"))
        return found.union(*map(self.error_codes, base.__subclasses__()))

    def strings(self, node, *path):
        """Return every string that can be at the end of a path into an expression."""
        if node is None or (node, path) in self._following:
            return set()
        follow = getattr(self, f"_follow_{type(node).__name__.lower()}", None)
        self._following.add((node, path))
        try:
            found = follow and follow(node, path)
        finally:
            self._following.remove((node, path))
        if found is None:
            place = f"{node.home.__name__}, line {node.lineno}"
            raise UntraceableError(f"{ast.unparse(node)} in {place}")
        return found

    def _any(self, nodes, path):
        return {it for node in nodes for it in self.strings(node, *path)}

    def _follow_constant(self, node, path):
        return set() if path else _inside(node.value, ())

    def _follow_joinedstr(self, node, path):
        parts = [self.strings(it) for it in node.values]
        return set(map("".join, product(*parts))) if all(parts) else None

    def _follow_await(self, node, path):
        return self.strings(node.value, *path)

    _follow_formattedvalue = _follow_namedexpr = _follow_await

    def _follow_boolop(self, node, path):
        return self._any(node.values, path)

    def _follow_binop(self, node, path):
        is_union = isinstance(node.op, ast.BitOr)
        return self._any((node.left, node.right), path) if is_union else None

    def _follow_ifexp(self, node, path):
        match node.test:
            case ast.Compare(left, [ast.In()], [allowed]) if ast.compare(
                left, node.body
            ):
                chosen = self.strings(allowed, ITEMS, *path)
            case _:
                chosen = self.strings(node.body, *path)
        return chosen | self.strings(node.orelse, *path)

    def _follow_tuple(self, node, path):
        if isinstance(path[0], int):
            return self.strings(node.elts[path[0]], *path[1:])
        return self._any(node.elts, path[1:])

    _follow_list = _follow_set = _follow_tuple

    def _follow_starred(self, node, path):
        return self.strings(node.value, ITEMS, *path)

    def _follow_dict(self, node, path):
        found = set()
        for key, value in zip(node.keys, node.values, strict=True):
            if key is None:
                found |= self.strings(value, *path)
            else:
                found |= self.strings(key if path[0] is KEYS else value, *path[1:])
        return found

    def _follow_subscript(self, node, path):
        index = evaluate(node.slice)
        return self.strings(node.value, index if type(index) is int else ITEMS, *path)

    def _follow_call(self, node, path):
        if _name(node.func) == "get":
            found = self.strings(node.func.value, ITEMS, *path)
            return found | self._any(node.args[1:], path)
        if not (functions := self._callees(node)):
            return None
        returns = [
            it.value
            for function in functions
            for it in ast.walk(function)
            if isinstance(it, ast.Return) and _around(it, _FUNCTIONS) is function
        ]
        return self._any(returns, path)

    def _callees(self, call):
        name = _name(call.func)
        if (known := evaluate(call.func)) is not None:
            return self._definitions(known)
        if ast.unparse(call.func) == f"self.{name}":
            own = self.class_of(call)
            return [
                it
                for it in self._functions[name]
                if (cls := self.class_of(it))
                and (issubclass(cls, own) or issubclass(own, cls))
            ]
        # Else it is a column of a table, such as the contracts'.
        return [
            function
            for it in self._keywords[name]
            for function in self._definitions(evaluate(it.value))
        ]

    def _definitions(self, function):
        return [
            it
            for it in self._functions[getattr(function, "__name__", None)]
            if it.home.__name__ == function.__module__
        ]

    def _follow_attribute(self, node, path):
        if (value := evaluate(node)) is not None:
            return _inside(value, path)
        if node.attr == "code":
            if isinstance(node.parent, ast.keyword) and node.parent.arg == "code":
                return set()  # An error that is raised again brings no new code.
            handler = _around(node, ast.ExceptHandler)
            return self.error_codes(evaluate(handler.type) if handler else GatewayError)
        if ast.unparse(node) == "self.source":
            return {SOURCE_REAUTH, SOURCE_RECONFIGURE}
        return self._assigned(node, _around(node, ast.ClassDef), path)

    def _follow_name(self, node, path):
        for function in (it for it in ancestors(node) if isinstance(it, _FUNCTIONS)):
            found = [
                self._assigned(node, function, path),
                self._passed(node.id, function, path),
            ]
            if found != [None, None]:
                return set().union(*filter(None, found))
        value = evaluate(node)
        return None if value is None else _inside(value, path)

    def _assigned(self, node, scope, path):
        """Follow all that a scope stores in a variable; None if it stores nothing."""
        name, found = ast.unparse(node), []
        for target in ast.walk(scope) if scope else ():
            if not isinstance(getattr(target, "ctx", None), ast.Store):
                continue
            if ast.unparse(target) == name:
                found.append(self._stored(target, path))
            elif (
                isinstance(target, ast.Subscript) and ast.unparse(target.value) == name
            ):
                found.append(
                    self.strings(target.slice)
                    if path[0] is KEYS
                    else self._stored(target, path[1:])
                )
        return set().union(*found) if found else None

    def _stored(self, target, path):
        match statement := target.parent:
            case ast.Tuple(elts):
                return self._stored(statement, (elts.index(target), *path))
            case ast.For() | ast.comprehension():
                return self.strings(statement.iter, ITEMS, *path)
        return self.strings(statement.value, *path)

    def _passed(self, name, function, path):
        """Follow all that callers pass for a parameter; None if it is not one."""
        signature = function.args
        names = [it.arg for it in signature.args if it.arg != "self"]
        calls = [
            it for it in self.calls(function.name) if function in self._callees(it)
        ]
        if signature.vararg and signature.vararg.arg == name:
            rest = [it for call in calls for it in call.args[len(names) :]]
            return self._any(rest, path[1:])
        if name not in names:
            return None
        return self._any((argument(it, name, names.index(name)) for it in calls), path)
