"""celer, skglm and scikit-learn. Their alpha is gamma over the number of rows."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from problems import Answer, Lasso, ValidatedLasso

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


def validated(estimator: Any, p: ValidatedLasso, **settings: float) -> Answer:
    from sklearn.model_selection import PredefinedSplit

    folds = PredefinedSplit(np.arange(p.b.size) % p.folds)
    model = estimator(alphas=p.gammas / p.b.size, cv=folds, **settings)
    return (model.fit(p.a, p.b).mse_path_.mean(axis=1),)


def celer_validated(p: ValidatedLasso, tolerance: float, _limit: float) -> Answer:
    from celer import LassoCV

    return validated(LassoCV, p, tol=tolerance, max_iter=200)


def scikit_learn_validated(p: ValidatedLasso, tolerance: float, _limit: float) -> Answer:
    from sklearn.linear_model import LassoCV

    return validated(LassoCV, p, tol=tolerance, max_iter=PLENTY)
