"""Wrote the pickles beside it, when run with commit 75c902e on the path."""

import gzip
import pickle
from pathlib import Path

import numpy as np

import ftslib as fts
from ftslib.studies import sv_accuracy


def stored():
    samples = fts.datasets.load("i94")[-40:]
    curves = fts.smooth(fts.Impute()(samples), fts.BSpline(6))
    steps = [fts.Transform("sqrt"), fts.Detrend(), fts.GroupMeans(), fts.Impute("interpolate")]
    names = "AveragedVAR Bosq DieboldLi Drift ExponentialSmoothing HourlyAR Innovations MeanCurve"
    models = [getattr(fts, name)() for name in names.split()]
    models += [fts.PreviousCurve(7), fts.ScoreWise(n_components=2), fts.FunctionalVARMA(1, 0, 2)]
    fits = [model.fit(curves) for model in models]
    fits.append(fts.FunctionalVAR(1, 2).fit(curves, covariates={"trend": np.arange(40.0)}))
    fits.append(fts.Pipeline(fts.FunctionalVAR(1, 2), steps, basis=fts.BSpline(6)).fit(samples))
    return {
        "samples": samples,
        "table": fts.read_table(fts.datasets.example("untidy.csv"), column="vehicles")[-3:],
        "curves": curves,
        "values": curves(samples.grid),
        "fits": [(fit, fit.forecast(2).mean(samples.grid)) for fit in fits],
        "backtest": fts.backtest(fts.Drift(), curves, 35),
        "automatic": fts.auto_forecast(samples),
        "band": pickle.dumps(fits[3].forecast().band()),
    }


def volatility():
    (returns, _), _ = sv_accuracy.simulate(160, 4.0, 0, 24)
    functional = fts.FunctionalSV(2, "brownian").fit(returns[:150])
    scalar = fts.ScalarSV("gaussian").fit(returns.values[:, -1])
    bayesian = fts.BayesianFSV(1).fit(returns[:40], draws=20, warmup=20, chains=1, seed=0)
    return {
        "later": returns[150:],
        "functional": (functional, functional.forecast(2).log_variance.coefs),
        "scalar": (scalar, scalar.forecast(2)["forecast"].to_numpy()),
        "bayesian": (bayesian, bayesian.predict(seed=0).coefs),
    }


if __name__ == "__main__":
    for name, content in {"version_0_1": stored, "volatility_0_1": volatility}.items():
        target = Path(__file__).with_name(f"{name}.pickle.gz")
        target.write_bytes(gzip.compress(pickle.dumps(content()), mtime=0))
