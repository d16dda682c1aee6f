"""Student's t and the normal distribution.

They come from ``scipy.special``, which loads far faster than ``scipy.stats``, and only once a
sample has two values: the analysis of a single plan does without SciPy.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def t_cdf(freedom: ArrayLike, t: ArrayLike) -> Any:
    """P(T ≤ t); NaN without a degree of freedom."""
    return _student("stdtr", freedom, t)


def t_quantile(freedom: ArrayLike, share: ArrayLike) -> Any:
    """The t with P(T ≤ t) = share; NaN without a degree of freedom."""
    return _student("stdtrit", freedom, share)


def normal_cdf(z: ArrayLike) -> Any:
    """Φ(z)."""
    return _special("ndtr")(z)


def normal_quantile(share: ArrayLike) -> Any:
    """The z with Φ(z) = share."""
    return _special("ndtri")(share)


def noncentral_t_cdf(freedom: ArrayLike, shift: ArrayLike, t: ArrayLike) -> Any:
    """P(T ≤ t) for a non-central t. SciPy gives NaN far out in a tail, where we give 0 or 1."""
    share = _special("nctdtr")(freedom, shift, t)
    return np.where(np.isnan(share), np.greater(t, shift), share)


def chi_square_tail(freedom: int, statistic: float) -> float:
    """P(χ² ≥ statistic)."""
    return float(_special("chdtrc")(freedom, statistic))


def _student(name: str, freedom: ArrayLike, argument: ArrayLike) -> Any:
    if not np.greater(freedom, 0).any():
        return np.full(np.broadcast(freedom, argument).shape, np.nan)
    return _special(name)(freedom, argument)


def _special(name: str) -> Any:
    from scipy import special

    return getattr(special, name)
