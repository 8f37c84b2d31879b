"""The one place that reads a user's YAML.

Every scalar comes out as text, and the models convert it. That is how `1e-3`, `045` and
`"5"` all mean what they seem to, which they do not under YAML 1.1's own rules.
"""

import json
from pathlib import Path
from typing import Any

import yaml

from tadef_ros.errors import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 20_000  # after aliases are expanded

_NULLS = ("", "~", "null", "Null", "NULL")
_UNDECODED = "\N{REPLACEMENT CHARACTER}"


def _decode(raw: bytes) -> str:
    # Bytes of a legacy code page do no harm in a comment; `_Reader` refuses them elsewhere.
    text = raw.decode(json.detect_encoding(raw), errors="replace")
    return text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


class _Reader:
    """Turns YAML nodes into dictionaries, lists and text, within the limits."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._values = 0

    def refuse(self, line: int, path: tuple[str, ...], cause: str) -> InputError:
        key = f"{'.'.join(path)}: " if path else ""
        return InputError(f"{self._source}, line {line + 1}: {key}{cause}")

    def check_size(self, line: int, depth: int, values: int) -> None:
        if depth > MAX_DEPTH:
            raise self.refuse(line, (), f"nested deeper than the limit of {MAX_DEPTH} levels")
        if values > MAX_VALUES:
            cause = f"more than the limit of {MAX_VALUES:,} values, with aliases expanded"
            raise self.refuse(line, (), cause)

    def scan(self, text: str) -> None:
        """Check the limits on the event stream, before anything recurses."""
        depth = 0
        for count, event in enumerate(yaml.parse(text, yaml.BaseLoader)):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            self.check_size(event.start_mark.line if event.start_mark else 0, depth, count)

    def read(self, node: yaml.Node, path: tuple[str, ...] = (), depth: int = 0) -> Any:
        line = node.start_mark.line
        self._values += 1
        self.check_size(line, depth, self._values)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, path, depth + 1) for item in node.value]
        if _UNDECODED in node.value:
            raise self.refuse(line, path, "this text is not UTF-8; save the file as UTF-8")
        unquoted = isinstance(node, yaml.ScalarNode) and node.style is None
        return None if unquoted and node.value in _NULLS else node.value

    def _mapping(self, node: yaml.Node, path: tuple[str, ...], depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            line, key = key_node.start_mark.line, self.read(key_node, path, depth)
            if not isinstance(key, str):
                raise self.refuse(line, path, "a key must be a word")
            if key in own:
                raise self.refuse(line, (*path, key), "duplicate key")
            value = self.read(value_node, (*path, key), depth)
            if key.isdigit() and value is None and own:
                cause = "a decimal comma splits this number; write it with a point"
                raise self.refuse(line, (*path, list(own)[-1]), cause)
            if key != "<<":
                own[key] = value
                continue
            for parent in value if isinstance(value, list) else [value]:
                if not isinstance(parent, dict):
                    raise self.refuse(line, path, "'<<' takes a mapping")
                inherited = parent | inherited
        return inherited | own


def parse(text: str, source: str) -> Any:
    """Parse YAML text; `source` names it in errors."""
    if len(text) > MAX_BYTES:
        raise InputError(f"{source}: larger than the limit of {MAX_BYTES:,} bytes")
    reader = _Reader(source)
    try:
        reader.scan(text)
        documents = [reader.read(node) for node in yaml.compose_all(text, yaml.BaseLoader)]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        is_tab = error.problem_mark and text[error.problem_mark.index :].startswith("\t")
        cause = "YAML takes spaces, not tabs" if is_tab else error.problem
        raise reader.refuse(line, (), f"not valid YAML: {cause}") from error
    except yaml.YAMLError as error:
        raise InputError(f"{source}: not a text file: {str(error).splitlines()[0]}") from error
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise InputError(f"{source}: holds {len(documents)} YAML documents; keep one")
    return documents[0] if documents else None


def parse_mapping(text: str, source: str) -> dict[str, Any]:
    """Parse YAML text that must hold `key: value` lines."""
    content = parse(text, source)
    if content is None:
        raise InputError(f"{source}: the file is empty")
    if not isinstance(content, dict):
        raise InputError(f"{source}: expected 'key: value' lines")
    return content


def read_mapping(path: Path) -> dict[str, Any]:
    """Read a YAML file that must hold `key: value` lines."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from error
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES:,} bytes")
    return parse_mapping(_decode(raw), str(path))


class _Dumper(yaml.SafeDumper):
    """Writes any kind of text, such as the name of a user's law, as plain text."""


_Dumper.add_multi_representer(str, lambda dumper, text: dumper.represent_str(str(text)))


def dump(content: Any) -> str:
    """Write YAML that reads back to the same values."""
    return yaml.dump(
        content, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
