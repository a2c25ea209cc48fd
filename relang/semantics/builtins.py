"""The built-in functions.

To add one, write `check(scope, call) -> Entity` in a file of its own and enter it below.
`arguments.bind` names its arguments, `scope.typed` and `scope.quantity` check them, and
`terms.special` stands for a value that the engine computes.
"""

from collections.abc import Callable

from relang.semantics import blocks, curves, devices, mathematics, results, variation, wearout
from relang.semantics.entities import Builtin, Entity
from relang.semantics.scope import Scope
from relang.syntax import tree

_CHECKERS: dict[str, Callable[[Scope, tree.Call], Entity]] = {
    **dict.fromkeys(mathematics.OF_A_NUMBER, mathematics.of_a_number),
    "sqrt": mathematics.square_root,
    "abs": mathematics.magnitude,
    "min": mathematics.extreme,
    "max": mathematics.extreme,
    "chi2": mathematics.chi_squared,
    "given": mathematics.given,
    "unsettled": mathematics.unsettled,
    "band": curves.band,
    "interpolate": curves.interpolate,
    **dict.fromkeys(devices.LAWS, devices.misplaced_law),
    "series": blocks.series_or_parallel,
    "parallel": blocks.series_or_parallel,
    "kofn": blocks.k_of_n,
    "standby": blocks.standby,
    "common_cause": blocks.common_cause,
    "ramp": variation.ramp,
    "mix": variation.mix,
    "spread": variation.spread,
    **dict.fromkeys(("normal", "uniform", "triangular"), variation.distribution),
    "mean": variation.reduce,
    "peak": variation.reduce,
    "foster": wearout.foster,
    "lag": wearout.lag,
    "miner_life": wearout.miner_life,
    "spectrum_life": wearout.spectrum_life,
    "creep_life": wearout.creep_life,
    **dict.fromkeys(results.RESULTS, results.result),
}

BUILTINS = {name: Builtin(name, check) for name, check in _CHECKERS.items()}
