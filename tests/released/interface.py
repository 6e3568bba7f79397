"""What the installed findspot offers, found only through its public face."""

import dataclasses
import inspect
import json
import re

import findspot as fs

from helpers import findspot


def interface():
    return {"library": library(), "commands": commands(), "study": study_keys()}


def library():
    return {name: _described(getattr(fs, name)) for name in fs.__all__}


def _described(thing):
    if not inspect.isclass(thing):
        return {"arguments": _arguments(thing)}
    is_record = dataclasses.is_dataclass(thing)
    fields = [field.name for field in dataclasses.fields(thing)] if is_record else []
    members = {name: getattr(thing, name) for name in vars(thing) if not name.startswith("_")}
    return {
        "bases": [base.__name__ for base in thing.__mro__[1:]],
        "arguments": _arguments(thing) if is_record else {},
        "attributes": sorted({*fields, *members}),
        "methods": {name: _arguments(one) for name, one in members.items() if callable(one)},
    }


def _arguments(function):
    return {
        name: {
            "kind": one.kind.name,
            "position": position if one.kind.name.startswith("POSITIONAL") else None,
            "default": _default(one),
        }
        for position, (name, one) in enumerate(inspect.signature(function).parameters.items())
    }


def _default(parameter):
    if parameter.default is parameter.empty:
        return "optional" if parameter.kind.name.startswith("VAR") else "required"
    # A model's own defaults are frozen with the study's keys.
    return json.dumps(parameter.default, default=lambda _: "an object")


def commands():
    listed = findspot("--help")
    names = re.findall(r"(?m)^  (\w+) ", listed.partition("Commands:")[2])
    return {"": _flags(listed)} | {name: _flags(findspot(name, "--help")) for name in names}


def _flags(text):
    spellings = re.findall(r"(?m)^  (--[\w-]+(?:, --[\w-]+)*)", text)
    return sorted(flag for group in spellings for flag in group.split(", "))


def study_keys():
    """Each key by its path, with its default, its choices and whether it must be given."""
    schema = json.loads(findspot("schema"))
    keys = {}

    def visit(node, path):
        if "$ref" in node:
            visit(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for one in node.get("anyOf", []):
            visit(one, path)
        for case in node.get("allOf", []):
            visit(case["then"], f"{path}({case['if']['properties']['method']['const']})")
        for inner in ("items", "additionalProperties", "propertyNames"):
            if isinstance(node.get(inner), dict):
                visit(node[inner], path)
        for name, one in node.get("properties", {}).items():
            required = name in node.get("required", [])
            about = {"default": one.get("default"), "required": required, "choices": []}
            keys.setdefault(f"{path}.{name}", about)
            visit(one, f"{path}.{name}")
        if "enum" in node:
            keys[path]["choices"] = sorted({*keys[path]["choices"], *node["enum"]})

    visit(schema, "study")
    return keys
