"""Strict JSON from result records: field names become keys, and what is not finite becomes null."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from relang.diagnostics import Diagnostic

FORMAT = 1


def json_text(result: object) -> str:
    """`result` is a record or a mapping. The text is ASCII, so it survives any terminal."""
    return json.dumps({"format": FORMAT, **plain_data(result)}, allow_nan=False) + "\n"


def plain_data(value: object) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, map(plain_data, value), strict=True))
    if isinstance(value, Diagnostic):
        return {key: getattr(value, key) for key in ("message", "file", "line", "column")}
    if is_dataclass(value):
        return {field.name: plain_data(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: plain_data(entry) for key, entry in value.items()}
    if isinstance(value, Sequence):
        return [plain_data(entry) for entry in value]
    if hasattr(value, "tolist"):
        return plain_data(value.tolist())
    raise TypeError(f"{type(value).__name__} has no JSON form")
