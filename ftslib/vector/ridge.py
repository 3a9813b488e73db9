"""Ridge regression with its penalty chosen by leave-one-out error."""

import numpy as np

from ftslib._checks import Array

PENALTIES = np.logspace(-6, 1, 15)  # as shares of the regressors' total sum of squares
OUTLIER_CAP = 3.0  # in median squared responses; a larger row is weighted down to count this much


def ridge_predictions(regressors: Array, responses: Array, new: Array) -> tuple[Array, Array]:
    """Predict the responses for ``new`` regressors, and for each row from the other rows.

    Each response blends the penalties by their leave-one-out error: a point just after the last
    measurement needs little shrinkage, and a distant one much.
    """
    energy = np.mean(responses**2, axis=1)
    if not (regressors.any() and energy.any()):
        return np.zeros(responses.shape[1]), np.zeros_like(responses)
    cap = OUTLIER_CAP * np.median(energy[energy > 0])
    scale = np.sqrt(cap / np.maximum(energy, cap))[:, None]
    left, singular, right = np.linalg.svd(scale * regressors, full_matrices=False)
    targets = scale * responses
    projected = left.T @ targets
    gains = singular / (singular**2 + PENALTIES[:, None] * np.sum(singular**2))
    kept = gains * singular
    misses = -left * kept[:, None] @ projected  # large for long curves, so changed in place
    misses += targets
    misses /= (1 - kept @ left.T**2)[..., None]
    risk = np.maximum(np.einsum("prt,prt->pt", misses, misses) / len(targets), 1e-14 * cap)
    weights = (risk / risk.min(axis=0)) ** (-len(targets) / 4)
    weights /= weights.sum(axis=0)
    prediction = (weights * (gains * (right @ new) @ projected)).sum(axis=0)
    return prediction, responses - np.einsum("pt,prt->rt", weights, misses) / scale
