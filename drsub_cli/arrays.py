"""The types of the arrays that every room passes round."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy import sparse

Units = NDArray[np.int64]
Reals = NDArray[np.float64]
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]
Matrix: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"
AnyMatrix: TypeAlias = "Reals | Matrix"
