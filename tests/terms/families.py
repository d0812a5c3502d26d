"""Small stand-ins for the families of outcomes, and a quick way to run the search on arrays."""

import numpy as np
from scipy.special import expit, log_softmax, logit, softmax


class Gaussian:
    dispersion_is_known = False

    def slopes(self, y, eta, weights):
        return y - eta, np.ones_like(eta)

    def deviance(self, y, eta, weights):
        return float(weights @ (y - eta) ** 2)

    def null(self, y, weights):
        return float(np.average(y, weights=weights))


class Binomial:
    dispersion_is_known = True

    def slopes(self, y, eta, weights):
        p = expit(eta)
        return y - p, p * (1 - p)

    def deviance(self, y, eta, weights):
        return float(2 * weights @ (np.logaddexp(0, eta) - y * eta))

    def null(self, y, weights):
        return float(logit(np.average(y, weights=weights)))


class Multinomial:
    """y has a column of 0 and 1 for each class."""

    dispersion_is_known = True

    def slopes(self, y, eta, weights):
        p = softmax(eta, axis=1)
        return y - p, p * (1 - p)

    def deviance(self, y, eta, weights):
        return float(-2 * weights @ (y * log_softmax(eta, axis=1)).sum(axis=1))

    def null(self, y, weights):
        return np.log(np.average(y, axis=0, weights=weights))


class Cox:
    """y is (time, event), without ties."""

    dispersion_is_known = True

    def _sums(self, y, eta, weights):
        order = np.argsort(y[:, 0])
        at_risk = np.cumsum((weights * np.exp(eta))[order][::-1])[::-1]
        hazard = np.cumsum((weights * y[:, 1])[order] / at_risk)
        return at_risk[np.argsort(order)], hazard[np.argsort(order)]

    def slopes(self, y, eta, weights):
        expected = np.exp(eta) * self._sums(y, eta, weights)[1]
        return y[:, 1] - expected, expected

    def deviance(self, y, eta, weights):
        return float(-2 * (weights * y[:, 1]) @ (eta - np.log(self._sums(y, eta, weights)[0])))

    def null(self, y, weights):
        return 0.0
