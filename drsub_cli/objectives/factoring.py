"""Factorisations for log-det that keep small directions accurate beside very large ones."""

import numpy as np

from drsub_cli.arrays import Indices, Reals
from drsub_cli.errors import DrsubError, note

_MOST_DIGITS = 8
_TOLERANCE = 1e-5  # Of the largest eigenvalue: what any computed kernel may be off by.
_NEGLIGIBLE = 1e-6  # Of the noise: an error this small in an eigenvalue does not show in f.
_EPSILON = 1e-15


def pivoted_triangle(matrix: Reals) -> tuple[Reals, Indices]:
    """Return R and the order of the columns, for which RᵀR is AᵀA in that order.

    This is QR with sorted rows and pivoted columns. Its error in each row and each column is
    relative to that row or column, and not to the largest entry of A.
    """
    from scipy import linalg  # It is slow to import, and most matrices do without.

    largest_first = np.argsort(-np.abs(matrix).max(axis=1), kind="stable")
    triangle, order = linalg.qr(matrix[largest_first], mode="r", pivoting=True)
    return np.asarray(triangle[: matrix.shape[1]], dtype=float), order.astype(np.int32)


def kernel_rows(kernel: Reals, noise: float) -> Reals:
    """Return rows whose dot products are the entries of a positive semi-definite kernel.

    The kernel is scaled to a unit diagonal first. Otherwise one large entry would hide the small
    eigenvalues, whether they are positive or negative.
    """
    errors, precision = _rounding_errors(kernel)
    diagonal = np.abs(kernel.diagonal())
    # A row that is no larger than its own errors must not be magnified.
    floor = min(max(_NEGLIGIBLE * noise, 1e4 * errors.min()), diagonal.max()) or 1.0
    lengths = np.sqrt(np.maximum(diagonal, floor))
    scaled, errors = (each / lengths / lengths[:, None] for each in (kernel, errors))
    if (np.abs(scaled - scaled.T) > _TOLERANCE * np.abs(scaled).max() + errors + errors.T).any():
        raise DrsubError("For log-det the similarities must be symmetric, and these are not.")

    eigenvalues, axes = np.linalg.eigh((scaled + scaled.T) / 2)
    least, most = eigenvalues[0], max(eigenvalues[-1], 0)
    if least < -1e-10 * most:
        unscaled = least / ((axes[:, 0] / lengths) ** 2).sum()
        # No eigenvalue moves by more than the errors in one row add up to.
        if least < -max(_TOLERANCE * most, errors.sum(axis=1).max()):
            raise DrsubError(
                "For log-det the similarities must be positive semi-definite, and these have an "
                f"eigenvalue of {unscaled:.3g} or less. If they are distances or features, "
                "set another similarity than given."
            )
        note(
            f"the similarities have an eigenvalue of about {unscaled:.1g}, which is taken for a "
            f"rounded 0{precision}."
        )
    is_unsure = eigenvalues < 1e3 * _EPSILON * most
    weights = ((axes[:, is_unsure] / lengths[:, None]) ** 2).sum(axis=0)
    if (_EPSILON * most > 1e3 * _NEGLIGIBLE * noise * weights).any():
        note(
            "some rows are so large beside the noise, and so nearly dependent, that rounding "
            "decides what they add to each other. Raise noise, or scale the similarities down."
        )
    is_kept = eigenvalues >= _EPSILON * most
    rows: Reals = lengths[:, None] * axes[:, is_kept] * np.sqrt(np.abs(eigenvalues[is_kept]))
    return rows


def _rounding_errors(kernel: Reals) -> tuple[Reals, str]:
    """Return how far each entry may be off if the kernel was saved with few digits, and say so.

    Entries as coarse as the diagonal itself, such as small whole numbers, are taken to be exact.
    """
    errors, words = np.zeros((1, 1)), ""
    for digits in range(3, _MOST_DIGITS):
        if _has_digits(kernel, digits):
            errors, words = 5 * 10.0**-digits * np.abs(kernel), f", as they have {digits} digits"
            break
    for decimals in range(_MOST_DIGITS):
        if all(_is_whole(part * 10.0**decimals) for part in (kernel[0], kernel)):
            error = 0.5 * 10.0**-decimals
            if error > np.median(np.abs(kernel.diagonal())) / 100:
                return np.zeros((1, 1)), ""
            return np.maximum(errors, error), f", as they have {decimals} decimals"
    return errors, words


def _has_digits(kernel: Reals, digits: int) -> bool:
    """Say whether no entry has more significant digits than that."""
    sizes = (np.abs(part[np.abs(part) > 1e-290]) for part in (kernel[0], kernel))
    return all(_is_whole(each / 10 ** (np.floor(np.log10(each)) + 1 - digits)) for each in sizes)


def _is_whole(numbers: Reals) -> bool:
    return bool((np.abs(numbers - np.round(numbers)) <= 1e-14 * np.abs(numbers)).all())
