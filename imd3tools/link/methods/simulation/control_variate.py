"""The mean of some trials, corrected by a control variate: a figure of each trial whose true mean is known.

The estimate is by regression: see A. B. Owen's chapter "Variance reduction" (2009–2013), section 8.9,
"Control variates". Its variance is MacKinnon and White's HC3 (1985), as statsmodels documents it under
`RegressionResults.HC3_se`. The weighting for a control whose mean is itself in doubt is our own.
"""

import numpy as np

from imd3lib.support.checks import Floats
from imd3lib.support.intervals import interval_db

MOST_DEVIATIONS = 2  # the trials' standard error is taken to be at least their shortfall over this
MOST_LEVERAGE = 0.99  # of one trial on the regression; at 1, its residual would be divided by zero


def controlled_mean(values: Floats, control: Floats, expected: float, doubt: float) -> tuple[Floats, Floats]:
    """The mean of each column of `values`, and its 95% interval in dB, with the help of a control variate.

    Rows are independent trials. `control` was measured in each, and its true mean is `expected`, give or
    take the part `doubt` of it. The means are moved along their regression on it, as far as `expected` is
    surer than the trials. Residuals are those of leaving one trial out, since a few trials may weigh most.

    >>> control = np.array([1.0, 2, 3, 10])
    >>> controlled_mean(5 * control[:, None], control, 3, doubt=0)[0].round(9).tolist()
    [15.0]
    """
    trials = len(values)
    plain = values.mean(axis=0)
    plain_interval = interval_db(plain, values.var(axis=0, ddof=1), trials)
    if not expected or not np.ptp(control):
        return plain, plain_interval

    centred = (control - control.mean()) / expected
    shortfall = 1 - control.mean() / expected
    squares = centred @ centred
    sampling_error = max(squares / trials**2, (shortfall / MOST_DEVIATIONS) ** 2)
    trust = sampling_error / (sampling_error + doubt**2)
    slope = centred @ values / squares
    mean = plain + trust * shortfall * slope

    leverage = np.minimum(1 / trials + trust * centred**2 / squares, MOST_LEVERAGE)
    residual = (values - plain - trust * np.outer(centred, slope)) / (1 - leverage)[:, None]
    influence = 1 / trials + trust * shortfall * centred / squares
    variance = influence**2 @ residual**2 + (trust * doubt * slope) ** 2
    is_sound = mean > 0
    return np.where(is_sound, mean, plain), np.where(
        is_sound, interval_db(mean, trials * variance, trials), plain_interval
    )
