"""Where the methods break: every test, interval, band and iterative fit, off its assumptions.

To add a method, write a function of a :class:`Condition` and a generator that returns what
happened in one sample, list it in the ``TRIALS`` of the module for its subject, and see that
``families`` has a row for it. If it breaks its promise in silence, mend it, make it warn, or state
the limit in its docstring and quote that in the trial's ``limits``.
"""

from ftslib.studies.robustness import forecasts, hypotheses, means, mortality, posterior, volatility
from ftslib.studies.robustness.chart import chart, table
from ftslib.studies.robustness.conditions import CONDITIONS, Condition
from ftslib.studies.robustness.trials import Limit, Trial, run_trials

TRIALS = tuple(
    trial
    for subject in (hypotheses, means, forecasts, mortality, volatility, posterior)
    for trial in subject.TRIALS
)

__all__ = ["CONDITIONS", "TRIALS", "Condition", "Limit", "Trial", "chart", "run_trials", "table"]
