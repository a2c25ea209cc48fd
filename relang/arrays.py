"""Names for the array types that pass between the numerical packages."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

# NumPy's stubs lose the element type in most arithmetic, so a stricter alias would only add casts.
Array: TypeAlias = NDArray[Any]
