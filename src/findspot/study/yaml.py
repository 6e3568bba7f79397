"""Reading YAML as plain text values, with the line of every key."""

import json
import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError, nodes

from findspot.core.errors import FindspotError
from findspot.study.messages import KeyPath

MOST_BYTES = 1_000_000
MOST_VALUES = 200_000
MOST_DEPTH = 20
_TOO_DEEP = f"Settings are nested over {MOST_DEPTH} deep. Check the brackets and aliases."
_PLAIN_TAG = "tag:yaml.org,2002:"
_NULL = f"{_PLAIN_TAG}null"


def read_yaml(path: Path) -> tuple[Any, dict[KeyPath, int]]:
    """Return a file's content and line numbers.

    Every scalar stays text until a model asks for a number, so `No` and `1.10` stay as typed.
    """
    try:
        text = _text_of(path)
        _check_depth(path, text)
        root = YAML(typ="safe", pure=True).compose(text)
        reader = _Reader(path)
        return (None if root is None else reader.value(root, ())), reader.lines
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise FindspotError(
            f"{path}{line}: This is not valid YAML ({problem}). Check brackets and quotes here "
            "and just above, and indent with spaces."
        ) from None
    except RecursionError:
        raise FindspotError(f"{path}: {_TOO_DEEP}") from None


def with_files_renamed(path: Path, names: dict[str, str]) -> str:
    """A study's text with some of its `file` values replaced, and all else as it was typed."""
    text = _text_of(path)
    spans, pending = {}, [YAML(typ="safe", pure=True).compose(text)]
    while pending:
        node = pending.pop()
        for key, value in node.value if isinstance(node, nodes.MappingNode) else []:
            pending.append(value)
            if key.value == "file" and isinstance(value.value, str) and value.value in names:
                anchor = f"&{value.anchor} " if value.anchor else ""
                spans[value.start_mark.index, value.end_mark.index] = anchor + json.dumps(
                    names[value.value], ensure_ascii=False
                )
        pending += node.value if isinstance(node, nodes.SequenceNode) else []
    for (start, end), name in sorted(spans.items(), reverse=True):
        text = text[:start] + name + text[end:]
    return text


def _check_depth(path: Path, text: str) -> None:
    """The parser slows to a crawl on deep brackets, so they are counted before it starts."""
    depth = 0
    for token in re.finditer(r"""#.*|"[^"\n]*"|'[^'\n]*'|([\[{])|([]}])|((?:[-?] +){20})""", text):
        depth = max(depth + bool(token[1]) - bool(token[2]), 0)
        if depth > MOST_DEPTH or token[3]:
            line = text.count("\n", 0, token.start()) + 1
            raise FindspotError(f"{path}, line {line}: {_TOO_DEEP}")


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise FindspotError(
                f"{path}: A study file may be 1 MB at most. Is this the right file?"
            )
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return content.decode("utf-16" if wide else "utf-8-sig")
    except OSError as error:
        raise FindspotError(f"{path}: {error.strerror}. Check the study file's path.") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise FindspotError(f"{path}, line {line}: This is not UTF-8. Save it as UTF-8.") from None


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: dict[KeyPath, int] = {}
        self.values_read = 0

    def value(self, node: nodes.Node, keys: KeyPath) -> Any:
        self.values_read += 1
        if self.values_read > MOST_VALUES:
            raise self._error(node, f"Aliases expand the file to over {MOST_VALUES:,} values.")
        if len(keys) > MOST_DEPTH:
            raise self._error(node, _TOO_DEEP)
        if not re.fullmatch(rf"{_PLAIN_TAG}\w+", str(node.tag)):
            raise self._error(node, "YAML tags are not allowed. Put quotes round text with a `!`.")
        if isinstance(node, nodes.MappingNode):
            return self._mapping(node, keys)
        if isinstance(node, nodes.SequenceNode):
            return [self.value(item, (*keys, place)) for place, item in enumerate(node.value)]
        return None if node.tag == _NULL else node.value

    def _mapping(self, node: nodes.Node, keys: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = key_node.value
            if not isinstance(key, str):
                raise self._error(key_node, "A key must be a plain word.")
            if key in own:
                raise self._error(key_node, f"'{key}' is given twice. Remove or rename one.")
            if key == "<<":
                inherited = self._inherited(value_node, keys)
            else:
                self.lines[(*keys, key)] = key_node.start_mark.line + 1
                own[key] = self.value(value_node, (*keys, key))
        return inherited | own

    def _inherited(self, node: nodes.Node, keys: KeyPath) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for parent in node.value if isinstance(node, nodes.SequenceNode) else [node]:
            if not isinstance(parent, nodes.MappingNode):
                raise self._error(parent, "`<<` must refer to keys and values.")
            merged = self.value(parent, keys) | merged
        return merged

    def _error(self, node: nodes.Node, message: str) -> FindspotError:
        return FindspotError(f"{self.path}, line {node.start_mark.line + 1}: {message}")
