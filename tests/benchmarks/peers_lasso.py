"""celer, skglm and scikit-learn. Their alpha is gamma over the number of rows."""

import numpy as np
import scipy.sparse as sp
from problems import Answer, Array, Lasso, ValidatedLasso

PLENTY = 1_000_000


def celer(p: Lasso, tolerance: float, _limit: float) -> Answer:
    from celer import celer_path

    alphas = p.gammas / p.b.size
    found = celer_path(p.a, p.b, "lasso", alphas=alphas, tol=tolerance, max_iter=200, prune=True)
    return (found[1],)


def skglm(p: Lasso, tolerance: float, _limit: float) -> Answer:
    from skglm import Lasso as Estimator

    alphas = p.gammas / p.b.size
    model = Estimator(alphas[0], max_iter=200, tol=tolerance * alphas[-1], fit_intercept=False)
    if alphas.size > 1:
        return (np.asarray(model.path(p.a, p.b, alphas)[1]),)
    return (model.fit(p.a, p.b).coef_[:, None],)


def scikit_learn(p: Lasso, tolerance: float, _limit: float, gram: bool = False) -> Answer:
    from sklearn.linear_model import lasso_path

    gram = gram and not sp.issparse(p.a) and p.a.shape[0] > p.a.shape[1]
    settings = {"precompute": gram, "copy_X": False, "max_iter": PLENTY, "tol": tolerance}
    return (lasso_path(p.a, p.b, alphas=p.gammas / p.b.size, **settings)[1],)


def celer_validated(p: ValidatedLasso, tolerance: float, _limit: float) -> Answer:
    """The fits of celer's LassoCV, which itself cannot be built on this scikit-learn."""
    from celer import celer_path

    def fit(rows: Array, alphas: Array) -> tuple[Array, Array]:
        a, b = p.a[rows], p.b[rows]
        means = np.asarray(a.mean(axis=0)).ravel()
        offsets = {"X_offset": means, "X_scale": np.ones(means.size)} if sp.issparse(a) else {}
        a = a if offsets else np.asfortranarray(a - means)
        settings = {"alphas": alphas, "tol": tolerance, "max_iter": 200, "prune": True}
        coefficients = celer_path(a, b - b.mean(), "lasso", **settings, **offsets)[1]
        return coefficients, b.mean() - means @ coefficients

    alphas, rows = p.gammas / p.b.size, np.arange(p.b.size)
    errors = np.zeros(alphas.size)
    for fold in range(p.folds):
        held = rows[fold :: p.folds]
        coefficients, intercepts = fit(np.delete(rows, held), alphas)
        misses = p.a[held] @ coefficients + intercepts - p.b[held, None]
        errors += (misses**2).mean(axis=0) / p.folds
    fit(rows, alphas[[errors.argmin()]])
    return (errors,)


def scikit_learn_validated(p: ValidatedLasso, tolerance: float, _limit: float) -> Answer:
    from sklearn.linear_model import LassoCV
    from sklearn.model_selection import PredefinedSplit

    folds = PredefinedSplit(np.arange(p.b.size) % p.folds)
    model = LassoCV(alphas=p.gammas / p.b.size, cv=folds, tol=tolerance, max_iter=PLENTY)
    return (model.fit(p.a, p.b).mse_path_.mean(axis=1),)
