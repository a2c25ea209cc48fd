"""relang: predict the reliability of power electronics from a text model.

The names here are the public API; every module beneath is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from relang.diagnostics import Diagnostic, RelangError
from relang.version import VERSION as __version__

if TYPE_CHECKING:
    from relang.analysis.results import Evaluation
    from relang.api import Model, check, diff, load, loads

__all__ = [
    "Diagnostic",
    "Evaluation",
    "Model",
    "RelangError",
    "__version__",
    "check",
    "diff",
    "load",
    "loads",
]


def __getattr__(name: str) -> Any:
    # Late, so that `relang --help` and `relang fmt` do not wait for NumPy.
    if name in __all__:
        return getattr(import_module("relang.api"), name)
    raise AttributeError(f"module 'relang' has no attribute {name!r}")
