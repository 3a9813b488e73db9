import inspect
import pkgutil
import re
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.studies.robustness import CONDITIONS, TRIALS, Limit, Trial, chart, run_trials, table
from ftslib.studies.robustness.families import family, worst_cells
from ftslib.studies.robustness.trials import judge
from ftslib.vector.latent_var import Optimum

TRIAL = {trial.name: trial for trial in TRIALS}
CONDITION = {condition.name: condition for condition in CONDITIONS}
LIMITS = [limit for trial in TRIALS for limit in trial.limits]


def verdicts(run, limits=()):
    results = run_trials([Trial("mock", run, 100, limits=limits)], CONDITIONS[:1], n_jobs=1)
    return results["verdict"].tolist()


def rejecting(rate, warn=False):
    def run(condition, rng):
        if (rejected := rng.random() < rate) and warn:
            warnings.warn("doubtful", AssumptionWarning, stacklevel=1)
        return {("size", "mock"): rejected}

    return run


def test_each_verdict():
    assert verdicts(rejecting(0.05)) == ["kept"]
    assert verdicts(rejecting(0.3)) == ["broken"]
    three_in_ten = np.arange(10) < 3
    assert judge("size", three_in_ten * 1.0, np.zeros(10), stated=False)["verdict"] == "unsure"
    assert verdicts(rejecting(0.3, warn=True)) == ["warns"]
    assert verdicts(rejecting(0.3), (Limit("mock", ("Gaussian",), None, ""),)) == ["stated"]
    assert verdicts(rejecting(0.3), (Limit("mock", ("gaps",), None, ""),)) == ["broken"]


def test_shares_are_judged_by_their_own_spread_and_one_silent_failure_breaks():
    def run(condition, rng):
        return {
            ("coverage", "narrow"): rng.normal(0.92, 0.02),
            ("coverage", "wide"): 0.99,
            ("failure", "rare"): rng.random() < 0.05,
        }

    assert verdicts(run) == ["broken", "kept", "broken"]


def test_a_doubtful_cell_gets_more_samples_until_it_is_judged():
    def run(condition, rng):
        return {("size", "mock"): rng.random() < 0.25}

    cells = [
        run_trials([Trial("mock", run, 10)], CONDITIONS[:1], seed=seed, n_jobs=1).iloc[0]
        for seed in range(20)
    ]
    assert {cell["runs"] for cell in cells} == {10, 30, 90}
    assert all(cell["runs"] == 90 for cell in cells if cell["verdict"] == "unsure")


def test_a_family_shows_its_worst_verdict_and_then_its_worst_figure():
    cells = [
        ("size", "order_test, published", 0.6, "stated"),
        ("size", "stationarity_test, T", 0.3, "warns"),
        ("size", "stationarity_test, M", 0.2, "broken"),
        ("coverage", "LeeCarter, simulate", 0.92, "kept"),
        ("coverage", "HyndmanUllah, simulate", 0.97, "kept"),
    ]
    results = pd.DataFrame(cells, columns=["kind", "method", "rate", "verdict"])
    worst = worst_cells(results.assign(condition="Gaussian"))
    assert worst["family"].tolist() == ["stationarity", "mortality paths", "published variants"]
    assert worst["rate"].tolist() == [0.2, 0.92, 0.6]


def test_refusals_are_not_counted_as_answers():
    def run(condition, rng):
        if rng.random() < 0.5:
            raise InsufficientDataError("Too few.")
        return {("power", "mock"): True}

    (row,) = run_trials([Trial("mock", run, 100)], CONDITIONS[:1], n_jobs=1).itertuples()
    assert row.rate == 1
    assert 30 < row.runs < 70


@pytest.mark.parametrize("limit", LIMITS, ids=lambda limit: limit.method)
def test_a_stated_limit_is_in_the_docstring(limit):
    assert limit.words in " ".join(inspect.getdoc(limit.owner).split())
    assert set(limit.conditions) <= set(CONDITION)


def test_the_conditions_do_what_they_say():
    rng = np.random.default_rng(0)

    def first_scores(name):
        return np.array([CONDITION[name].scores(rng)[:, 0] for _ in range(100)])

    assert first_scores("Gaussian").var() == pytest.approx(1 / (1 - 0.5**2), rel=0.05)
    assert first_scores("high persistence").var() == pytest.approx(1 / (1 - 0.95**2), rel=0.15)
    changed = first_scores("variance change")
    assert changed[:, 155:].std() / changed[:, :150].std() == pytest.approx(3, rel=0.05)
    assert np.abs(first_scores("heavy tails")).max() > 10
    scores, scales, others = CONDITION["variance change"].scores_and_alternatives(rng, 2, 5000)
    assert scales[[0, -1]].tolist() == [1, 3]
    assert others.mean(axis=1) == pytest.approx(0.5 * scores[-3:-1], abs=0.15)
    assert others[..., 0].std(axis=1) == pytest.approx([3, 3], rel=0.05)
    gappy = CONDITION["gaps"].with_gaps(rng, np.ones((210, 500)))
    assert np.isnan(gappy[:200]).mean() == pytest.approx(1 - 0.8 * 0.95, abs=0.04)
    assert not np.isnan(gappy[200:]).any()


@pytest.mark.parametrize(
    ("name", "conditions"),
    [
        ("portmanteau_test", ["variance change"]),
        ("portmanteau_test, robust", ["clustered volatility"]),
        ("order_test", ["clustered volatility", "variance change"]),
        ("stationarity_test", ["Gaussian", "high persistence"]),
        ("diebold_mariano", ["heavy tails", "high persistence"]),
        ("FunctionalSV", ["Gaussian", "gaps"]),
        ("FunctionalVARMA", ["short sample"]),
    ],
)
def test_no_method_breaks_in_silence(name, conditions):
    chosen = [CONDITION[each] for each in conditions]
    results = run_trials([TRIAL[name]], chosen, effort=0.5, seed=1, n_jobs=1)
    assert set(results["condition"]) == set(conditions)
    assert set(results["verdict"]) <= {"kept", "unsure", "warns"}


def promises():
    """The public functions that test or take a level, and the results that can fail to converge."""
    pages = (Path(__file__).parents[2] / "book" / "api").glob("*.md")
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    telling = re.compile(
        r"_test$|change_points|diebold|outliers|diagnose|simulate$|standard_errors"
    )
    for name in re.findall(r"auto\w+:: ([\w.]+)", text):
        members = {name: (thing := pkgutil.resolve_name(name))}
        if inspect.isclass(thing):
            members = {f"{name}.{key}": each for key, each in vars(thing).items() if key[0] != "_"}
            if "converged" in {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}:
                yield name, thing.__init__
        for label, member in members.items():
            function = getattr(member, "fget", member)
            if inspect.isfunction(function) and (
                telling.search(label.split(".")[-1])
                or {"level", "levels", "draws"} & set(inspect.signature(function).parameters)
            ):
                yield label, function


# Each passes on the band or the test of a function that the study does call.
WRAPPERS = {
    "ftslib.auto_forecast",
    "ftslib.backtest",
    "ftslib.diebold_mariano",
    "ftslib.plot.autocorrelation",
    "ftslib.plot.forecast",
    "ftslib.plot.log_variance",
}


@pytest.mark.slow
def test_every_public_promise_is_tried_and_drawn():
    called = set()

    def watched(trial):
        """The first sample is watched, and stands in for the others."""
        outcomes = []

        def run(condition, rng):
            if not outcomes:
                sys.setprofile(lambda frame, event, arg: called.add(frame.f_code))
                try:
                    outcomes.append(trial.run(condition, rng))
                finally:
                    sys.setprofile(None)
            return outcomes[0]

        return replace(trial, run=run, runs=2)

    results = run_trials([*map(watched, TRIALS)], [CONDITION["short sample"]], n_jobs=1)
    assert {name for name, function in promises() if function.__code__ not in called} == WRAPPERS
    assert results["rate"].between(0, 1).all()
    assert {limit.method for limit in LIMITS} - set(results["method"]) <= {"Forecast.quantiles"}
    assert all(family(cell.kind, cell.method) != cell.method for cell in results.itertuples())
    assert sum(len(table(results, kind)) for kind in set(results["kind"])) == len(results)
    assert max(len(ax.get_yticklabels()) for ax in chart(results).axes) <= 12


@pytest.mark.parametrize("name", ["ScalarSV", "FunctionalSV", "FunctionalSV, Whittle"])
def test_a_volatility_fit_that_converges_below_the_truth_has_failed(name, monkeypatch):
    def failed():
        return TRIAL[name].run(CONDITION["Gaussian"], np.random.default_rng(0))["failure", name]

    def astray(series, start, **options):
        return Optimum(start._replace(transition=-0.5 * np.eye(len(start.transition))), True, 1)

    assert not failed()
    monkeypatch.setattr("ftslib.volatility._estimation.maximise", astray)
    assert failed()
