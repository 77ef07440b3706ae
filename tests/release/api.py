"""The Python API as plain data, and what of a recorded API is gone.

A class that is not in `__all__` is found by the way a program reaches it, such as `gaitvid.Analysis walk
strides`, so it may be renamed or moved. Its attributes may not.
"""

import ast
import dataclasses
import enum
import inspect
import sys
import typing
from functools import cache, cached_property
from importlib import import_module

from pydantic import BaseModel

PUBLIC_MODULES = ("gaitvid", "gaitvid.dynamics", "gaitvid.cohort")


def public_names():
    modules = [import_module(name) for name in PUBLIC_MODULES]
    return {
        f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__
    }


def describe_api():
    """Each public name, and each class that they lead to, under the shortest way to it."""
    names = public_names()
    described = {name: _describe(thing) for name, thing in names.items()}
    seen = {thing for thing in names.values() if _is_ours(thing)}
    waiting = [(name, kind) for name, thing in names.items() for kind in _entry_classes(thing)]
    classes = {}
    for way, kind in waiting:  # Grows as it goes.
        if kind in classes:
            continue
        classes[kind] = way
        waiting += [(f"{way} {name}", found) for name in _members(kind) for found in _leads_to(kind, name)]
    reached = [
        {"way": way, "class": kind.__name__, **_describe(kind, constructed=False)}
        for kind, way in classes.items()
        if kind not in seen
    ]
    return {"names": described, "results": reached}


def broken_names(recorded):
    names = public_names()
    breaks = [f"{name} is gone" for name in recorded if name not in names]
    for name in recorded.keys() & names.keys():
        breaks += [f"{name}{text}" for text in _breaks(recorded[name], _describe(names[name]))]
    return sorted(breaks)


def broken_results(recorded):
    names, breaks = public_names(), []
    for result in recorded:
        start, *steps = result["way"].split()
        kinds = _entry_classes(names.get(start))
        for step in steps:
            kinds = [found for kind in kinds if step in _members(kind) for found in _leads_to(kind, step)]
        # Where a value may be of several classes, one of them must still fit.
        fits = [_breaks(result, _describe(kind, constructed=False)) for kind in kinds]
        found = min(fits, key=len, default=[" is no longer annotated with a class of gaitvid"])
        breaks += [f"{result['way'].replace(' ', '.')}{text}" for text in found]
    return breaks


def _breaks(old, new):
    breaks = [f" is no longer a {base}" for base in old.get("bases", ()) if base not in new.get("bases", ())]
    breaks += [f".{name} is gone" for name in old.get("members", ()) if name not in new.get("members", ())]
    if "unpacks_as" in old and old["unpacks_as"] != new.get("unpacks_as"):
        breaks.append(f" no longer unpacks as {old['unpacks_as']}")
    for name, signature in old.get("calls", {}).items():
        now = new.get("calls", {}).get(name)
        found = ["cannot be called"] if now is None else signature_breaks(signature, now)
        breaks += [f"{'.' if name else ''}{name}() {text}" for text in found]
    return breaks


def signature_breaks(old, new):
    """An argument may be added if it has a default and shifts no other; a needed one may get a default."""
    breaks = [
        f"lost or moved the argument {name}" for name in old if _place(old, name) not in _places(new, name)
    ]
    for name, (_, *default) in new.items():
        if name not in old and not default:
            breaks.append(f"needs the new argument {name}")
        elif name in old and old[name][1:] not in ([], default):
            breaks.append(f"changed the default of {name} from {old[name][1]}")
    return breaks


def _place(signature, name):
    return signature[name][0]


def _places(signature, name):
    return ("keyword", _place(signature, name)) if name in signature else ()


def describe_signature(function):
    """For each argument its position, or "keyword", and then its default if it has one."""
    described = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            described["*" if parameter.kind is parameter.VAR_POSITIONAL else "**"] = ["keyword", "empty"]
        elif parameter.default is parameter.empty:
            described[parameter.name] = [place]
        else:
            plain = isinstance(parameter.default, bool | int | float | str | tuple | None)
            described[parameter.name] = [place, repr(parameter.default) if plain else "an object"]
    return described


def _describe(thing, constructed=True):
    if inspect.isfunction(thing):
        return {"calls": {"": describe_signature(thing)}}
    if not _is_ours(thing):
        return {}
    if issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__[1:]]}
    members = _members(thing)
    methods = [name for name in members if inspect.isroutine(getattr(thing, name, None))]
    calls = {
        name: describe_signature(getattr(thing, name))
        for name in methods
        if not isinstance(getattr(thing, name), cached_property)
    }
    if constructed:
        calls[""] = describe_signature(thing)
        if issubclass(thing, BaseModel) and "format" in calls[""]:
            calls[""]["format"][1] = "the current format"
    described = {"members": members, "calls": calls}
    return described | {"unpacks_as": list(thing._fields)} if issubclass(thing, tuple) else described


def _is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith("gaitvid.")


def _members(kind):
    names = {name for base in kind.__mro__ if _is_ours(base) for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    elif issubclass(kind, BaseModel):
        names = {name for name in names if not name.startswith("model_")} | set(kind.model_fields)
    elif issubclass(kind, enum.Enum):
        names |= set(kind.__members__)
    return sorted(name for name in names if not name.startswith("_"))


def _entry_classes(thing):
    if inspect.isfunction(thing):
        return _classes_in(thing.__annotations__.get("return"), thing.__module__)
    if isinstance(thing, dict):
        return list(dict.fromkeys(type(value) for value in thing.values()))
    return [thing] if _is_ours(thing) else []


def _leads_to(kind, name):
    """The classes of gaitvid that an attribute holds or a method returns, by its annotation."""
    for base in filter(_is_ours, kind.__mro__):
        if name in inspect.get_annotations(base):
            return _classes_in(inspect.get_annotations(base)[name], base.__module__)
    member = getattr(kind, name, None)
    function = getattr(member, "fget", None) or getattr(member, "func", member)
    return _classes_in(getattr(function, "__annotations__", {}).get("return"), kind.__module__)


def _classes_in(annotation, module):
    if isinstance(annotation, typing.ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        annotation = eval(annotation, _namespace(module))
    if _is_ours(annotation):
        return [annotation]
    if typing.get_origin(annotation) is typing.Literal:
        return []
    return [kind for part in typing.get_args(annotation) for kind in _classes_in(part, module)]


@cache
def _namespace(name):
    """A module's names, with those that it imports for the type checker alone."""
    module = sys.modules[name]
    names = dict(vars(module))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            exec(compile(ast.Module(node.body, []), name, "exec"), names)
    return names
