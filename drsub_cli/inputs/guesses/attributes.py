"""Reduce the attributes that networkx writes after an edge, such as {'weight': 3}, to a weight."""

import re
from functools import lru_cache

from drsub_cli.inputs.tables.dialect import Dialect

ROW = r"""(?m)^([^{\n]*+)(\{(?:u?['"].*)?\})[ \t]*(?:#.*)?$"""
"""The ends of an edge, and its attributes."""
_NUMERIC_KEY = rb"""['"]([^'"\n]{1,80})['"] *: *(?:np\.\w+\()?[-+]?\.?\d"""
_NO_WEIGHT = re.compile(
    rb"(?i).*(time|date|stamp|year).*|(.*_)?id|t|ts|key|label|type|colou?r|layer"
)


def as_weights(data: bytes, dialect: Dialect) -> bytes:
    """An edge that lacks the attribute weighs 1, as it does in networkx."""
    if b"}" not in data or not re.match(rb".*\}[ \t]*(#.*)?(\n|$)", data):
        return data
    key = _weight_key(data, dialect)
    return re.sub(ROW.encode(), lambda row: row[1] + weight(row[2], key), data)


def weight(attributes: bytes, key: bytes = b"weight") -> bytes:
    value = _value_pattern(key).search(attributes)
    return value[1] if value else b"1"


@lru_cache
def _value_pattern(key: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"""['"]%s['"] *: *(?:np\.\w+\(|u?['"])?([^,})\s'"]+)""" % re.escape(key))


def _weight_key(data: bytes, dialect: Dialect) -> bytes:
    """Return 'weight', or if no edge has that, the only key whose values may be weights."""
    if re.search(rb"""['"]weight['"] *:""", data):
        return b"weight"
    numeric = {match[1] for match in re.finditer(_NUMERIC_KEY, data)}
    keys = sorted(key.decode(errors="ignore") for key in numeric if not _NO_WEIGHT.fullmatch(key))
    keys = [key for key in keys if key.lower() == "weight"] or keys
    if len(keys) == 1:
        dialect.notes.append(f"has no 'weight', so '{keys[0]}' was taken for it.")
        return keys[0].encode()
    if keys:
        dialect.weight_fault = (
            f"its edges have '{keys[0]}' and '{keys[1]}', but no 'weight'. Rename one of them."
        )
    return b"weight"
