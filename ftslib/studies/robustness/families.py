"""The rows of the chart: families of methods, each shown by its worst member."""

import re

import pandas as pd

_PUBLISHED = "published|change_test, limit|5 lags|band, aue|scheffe|trend_band"
# A method belongs to the first family whose pattern occurs in its name.
_TESTS = {
    "published variants": _PUBLISHED,
    "portmanteau, robust": "robust",
    "portmanteau, classical": "portmanteau_test",
    "ACF, diagnose, classical": "portmanteau|autocorrelation",
    "order": "order_test",
    "stationarity": "stationarity",
    "change in the mean": "change_|step_or_trend",
    "heteroscedasticity": "heteroscedasticity",
    "Diebold-Mariano": "diebold_mariano",
    "exceedances": "exceedance",
    "outliers": "outliers",
}
_FAMILIES = {
    "size": _TESTS,
    "power": _TESTS,
    "coverage": {
        "published variants": _PUBLISHED,
        "forecast bands": r"Forecast\.|ARX|Auto",
        "mortality paths": "LeeCarter|HyndmanUllah",
        "date of a change": "change_",
        "SV standard errors": r"s\.e\.",
        "Bayesian intervals": "Bayesian",
        "SV bands": "SV",
        "GARCH bands": "GARCH",
        "exceedance rate": "exceedance",
    },
    "failure": {
        "volatility models": "SV|GARCH",
        "forecasters": "VARMA|ScoreWise|Smoothing|DieboldLi|HourlyAR|ARX|Auto",
    },
}
_SEVERITY = ["measured", "kept", "warns", "stated", "unsure", "broken"]


def family(kind: str, method: str) -> str:
    """The family of a method. One that belongs to none is a family of its own."""
    return next((name for name, text in _FAMILIES[kind].items() if re.search(text, method)), method)


def worst_cells(results: pd.DataFrame) -> pd.DataFrame:
    """For each kind, family and condition, the cell with the worst verdict, and then figure.

    The families come in the order of ``results``, with the published variants last.
    """
    ranked = results.assign(
        family=list(map(family, results["kind"], results["method"])),
        severity=results["verdict"].map(_SEVERITY.index),
        errors=results["rate"].where(results["kind"].isin(["size", "failure"]), -results["rate"]),
    ).reset_index(drop=True)
    keys = ["kind", "family", "condition"]
    ranked["place"] = ranked.groupby(keys[:2], sort=False).ngroup()
    ranked.loc[ranked["family"] == "published variants", "place"] = len(ranked)
    worst = ranked.sort_values(["place", "severity", "errors"]).drop_duplicates(keys, keep="last")
    return worst[[*results.columns, "family"]]
