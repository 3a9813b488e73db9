"""The ``ftslib`` command, as a user meets it."""

import io
import itertools
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslib as fts
from ftslib.cli import forecast_arguments
from ftslib.cli.main import main
from ftslib.cli.outputs import write_both
from ftslib.exceptions import DataUnavailableError
from ftslib.forecast.auto import TRANSFORMS

EXAMPLES = Path(__file__).parents[2] / "data" / "examples"


@pytest.fixture
def table():
    """Five working weeks, at four times of day."""
    table = pd.read_csv(EXAMPLES / "traffic.csv", parse_dates=["time"]).tail(24 * 35)
    return table[(table["time"].dt.day_of_week < 5) & (table["time"].dt.hour % 6 == 0)]


@pytest.fixture
def run(capsys, tmp_path):
    def run(table, *options, name="data.csv"):
        table.to_csv(tmp_path / name, index=False)
        status = main(["forecast", str(tmp_path / name), "--level", "80%", *map(str, options)])
        return status, *capsys.readouterr()

    return run


@pytest.mark.slow
def test_csv_is_alone_on_standard_output(run, table):
    status, out, err = run(table, "--horizon", 2, "--format", "csv")
    assert status == 0
    assert out.startswith("step,period,t,forecast,lower,upper\n1,2018-10-01,0,")
    printed = pd.read_csv(io.StringIO(out), parse_dates=["period"])
    expected = fts.auto_forecast(fts.read_table(table), 2, level=0.8).to_frame()
    pd.testing.assert_frame_equal(printed, expected, check_dtype=False)
    assert "same weekday last week" in err


@pytest.mark.slow
def test_text_and_json_say_the_same(run, table):
    text, document = run(table)[1], json.loads(run(table, "--format", "json")[1])
    assert document["data"]["period"] == "working day"
    assert f"{document['backtest'][0]['rmse']:.4g}" in text
    assert f"{document['forecast'][1]['upper']:.4g}" in text


@pytest.mark.slow
def test_the_report_is_self_contained_and_names_stay_text(run, table, tmp_path):
    name = "=1+1<script>alert($x_{$)</script>"
    out = run(
        table.rename(columns={"vehicles": name}),
        "--out",
        tmp_path / "new",
        "--format",
        "csv",
        name="a&amp;.csv",
    )[1]
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == [
        "forecast.csv",
        "report.html",
    ]
    assert (tmp_path / "new" / "forecast.csv").read_text() == out
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((tmp_path / "new" / "report.html").read_text(encoding="utf-8"))
    assert not {tag for tag, _ in tags} & {"script", "link"}
    assert [found["src"][:14] for _, found in tags if "src" in found] == ["data:image/png"] * 3
    assert name in texts
    assert any("a&amp;.csv" in text for text in texts)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda t: t.assign(speed=t["vehicles"] / 7), [], "Choose one with --column NAME"),
        (lambda t: t, ["--covariate", "rain"], "no column 'rain'"),
        (lambda t: t, ["--covariate", "vehicles", "--column", "vehicles"], "already in use"),
        (lambda t: t, ["--horizon", 10**12], "shorten the horizon"),
        (lambda t: t, ["--timezone", "Nowhere"], "not a time zone"),
        (lambda t: t, ["--encoding", "hex"], "not a known text encoding"),
        (lambda t: t, ["--holidays", "Nowhere"], "no country's code"),
        (lambda t: t, ["--holidays", "days.txt"], "no file 'days.txt'"),
        (lambda t: t.assign(a=1), ["--known", "a", "--covariate", "a"], "named twice"),
        (lambda t: t.head(20), [], "Too few curves"),
    ],
)
def test_errors_are_one_line_and_write_nothing(run, table, tmp_path, change, options, cause):
    status, out, err = run(change(table), *options, "--out", tmp_path / "new")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err
    assert not (tmp_path / "new").exists()


def test_the_released_columns_and_keys_are_all_there(run, table):
    header = run(table, "--format", "csv")[1].splitlines()[0]
    assert header.startswith("step,period,t,forecast,lower,upper")
    found = json.loads(run(table, "--format", "json")[1])
    for part, keys in [
        (found, "data model level backtest cautions forecast"),
        (found["data"], "layout values period curves points gaps notes"),
        (found["model"], "curves_used weekly_pattern weights"),
        (found["model"]["weights"][0], "step candidate weight"),
        (found["backtest"][0], "step method forecasts rmse bands coverage width"),
        (found["forecast"][0], "step period t forecast lower upper"),
    ]:
        assert set(keys.split()) <= set(part)


@pytest.mark.slow
def test_a_short_friday_is_forecast_without_its_evening(run, table):
    short = table[(table["time"].dt.day_of_week < 4) | (table["time"].dt.hour < 12)]
    printed = pd.read_csv(
        io.StringIO(run(short, "--horizon", 5, "--level", 0.6, "--format", "csv")[1])
    )
    assert printed.groupby("period")["t"].max().tolist() == [18, 18, 18, 18, 6]


@pytest.fixture
def asked(monkeypatch):
    """The arguments that the command passes on."""
    seen = {}

    def record(samples, horizon, **options):
        seen.update(options, samples=samples)
        raise ValueError("Recorded.")

    monkeypatch.setattr("ftslib.cli.many_series.auto_forecast", record)
    return seen


@pytest.mark.parametrize(
    "text",
    [
        "2018-09-03\n2018-12-25\n",
        "# Closed\nname,date\nLabor Day,2018-09-03\n\nChristmas,2018-12-25",
        "03.09.2018 Labor Day\n25.12.2018 Christmas",
        '"September 3, 2018",Labor Day\n"December 25, 2018",Christmas',
    ],
)
def test_holidays_from_a_file(run, table, tmp_path, asked, text):
    (tmp_path / "days.txt").write_text(text)
    run(table, "--holidays", tmp_path / "days.txt")
    assert list(asked["holidays"]) == [pd.Timestamp("2018-09-03"), pd.Timestamp("2018-12-25")]


@pytest.mark.parametrize("bad", ["2018-02-30", "Easter"])
def test_a_holiday_that_is_no_date_is_refused(run, table, tmp_path, bad):
    (tmp_path / "days.txt").write_text(f"2018-09-03\n{bad}\n")
    assert "Line 2 of" in run(table, "--holidays", tmp_path / "days.txt")[2]


def test_a_code_and_a_transform_are_passed_on(run, table, asked):
    run(table, "--holidays", "US-MN", "--transform", "log")
    assert (asked["holidays"].code, asked["transform"]) == ("US-MN", "log")
    assert forecast_arguments.TRANSFORMS == TRANSFORMS


@pytest.mark.slow
def test_a_known_column_must_reach_over_the_horizon(run, table):
    last = table["time"] >= "2018-09-28"
    ahead = table.assign(plan=table["vehicles"], vehicles=table["vehicles"].mask(last))
    assert "\n1,2018-09-28,0," in run(ahead, "--known", "plan", "--format", "csv")[1]
    status, _, err = run(ahead, "--known", "plan", "--horizon", 2)
    assert status == 1
    assert "'plan' for 2018-10-01" in err


@pytest.mark.slow
def test_death_rates_stay_positive(run):
    age, year = np.arange(0, 101, 5), np.arange(60)[:, None]
    rates = (0.15 * np.exp(-age) + 0.004) * np.exp(-0.04 * year) + 3e-5 * np.exp(0.1 * age)
    noise = np.random.default_rng(0).normal(0, 0.03 + 0.4 * (age / 100) ** 12, rates.shape)
    table = pd.DataFrame(rates * np.exp(noise), columns=[*age[:-1], "100+"]).assign(
        Year=1960 + year
    )
    found = pd.read_csv(io.StringIO(run(table, "--format", "csv")[1]))
    assert found["t"].tolist() == age.tolist()
    assert np.abs(np.log(found["forecast"] / rates[-1])).max() < np.log(2)


@pytest.mark.slow
def test_hours_that_have_gone_dark_are_forecast_as_zero(run):
    time = pd.date_range("2024-08-01", "2025-01-05 23:00", freq="h")
    width = 6 - 2 * np.cos(2 * np.pi * (time.day_of_year + 10) / 365)
    clouds = np.random.default_rng(0).uniform(0.2, 1, len(time) // 24).repeat(24)
    sun = np.clip(1 - ((time.hour - 12.5) / width) ** 2, 0, None) * clouds
    found = pd.read_csv(
        io.StringIO(run(pd.DataFrame({"time": time, "pv": sun}), "--format", "csv")[1])
    )
    is_dark = ~np.reshape(np.asarray(sun), (-1, 24))[-30:].any(axis=0)
    assert ((found["forecast"] == 0) == is_dark).all()


def test_a_data_set_is_taken_by_name(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["forecast", "elnino", "--format", "csv"]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("1,2011,1,")
    assert main(["forecast", "elnino", "--period", "week"]) == 1
    assert "Drop --period" in capsys.readouterr().err
    Path("elnino").write_text("")
    assert main(["forecast", "elnino"]) == 1


@pytest.mark.parametrize("earlier", [[], ["forecast.csv", "report.html"]])
@pytest.mark.parametrize("failing", range(1, 7))
def test_both_files_are_written_or_neither(tmp_path, monkeypatch, earlier, failing):
    for name in earlier:
        (tmp_path / name).write_text("old")
    replace, calls = Path.replace, itertools.count(1)

    def failing_once(path, target):
        if next(calls) == failing:
            raise PermissionError(13, "Permission denied", str(path))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing_once)
    with pytest.raises(OSError, match=re.escape(f"in {tmp_path}: Permission denied. Neither")):
        write_both(tmp_path, "new", "new")
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == dict.fromkeys(earlier, "old")


@pytest.fixture
def stations(table):
    parts = [
        table.assign(station="=A<b>"),
        table.assign(station="B", vehicles=2 * table["vehicles"]),
    ]
    return pd.concat(parts).sort_values("time", kind="stable")


@pytest.mark.slow
def test_every_series_is_forecast_as_it_would_be_alone(run, stations):
    status, out, _ = run(stations, "--where", "station=all", "--format", "csv", "--jobs", 1)
    alone = run(stations, "--where", "station=B", "--format", "csv")[1].splitlines()
    assert status == 0
    assert out.splitlines()[0] == f"series,{alone[0]}"
    assert out.splitlines()[1].startswith("'=A<b>,1,")
    assert out.splitlines()[5:] == [f"B,{row}" for row in alone[1:]]


@pytest.mark.slow
def test_every_column_is_a_series_too(run, table):
    out = run(
        table.assign(bikes=table["vehicles"] // 9),
        "--column",
        "all",
        "--format",
        "json",
        "--jobs",
        1,
    )[1]
    assert list(json.loads(out)["series"]) == ["vehicles", "bikes"]


@pytest.mark.slow
def test_a_series_named_all_keeps_its_meaning(run, stations):
    named = stations.replace({"station": {"B": "All"}})
    assert run(named, "--where", "station=all", "--format", "csv")[1].startswith("step,")
    assert (
        run(named, "--where", "station=*", "--format", "csv", "--jobs", 1)[1].count("\nAll,") == 4
    )


@pytest.mark.slow
def test_a_series_that_fails_stops_no_other(run, stations, table, tmp_path):
    every = pd.concat([stations, table.head(20).assign(station="<i>new")])
    status, out, err = run(every, "--where", "station=all", "--out", tmp_path / "o", "--jobs", 2)
    assert (status, err.count("\n")) == (1, 1)
    assert "No forecast for '<i>new'" in err
    assert "Too few curves" in out
    assert pd.read_csv(tmp_path / "o" / "forecast.csv")["series"].nunique() == 2
    page = (tmp_path / "o" / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2
    assert "&lt;i&gt;new" in page
    assert not re.search("<[bi]>", page)


def test_the_data_is_never_overwritten(run, table, tmp_path):
    assert run(table, "--out", tmp_path, name="forecast.csv")[0] == 1
    assert (tmp_path / "forecast.csv").read_text().startswith("time,vehicles")


@pytest.mark.parametrize(
    "options",
    [[], ["forecast"], ["forecast", "x", "--level", "2"], ["forecast", "x", "--horizon", "0"]],
)
def test_wrong_usage_is_two_lines(capsys, options):
    with pytest.raises(SystemExit, match="2"):
        main(options)
    assert capsys.readouterr().err.count("\n") == 2


def test_version_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "ftslib", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == f"ftslib {fts.__version__}\n"
    assert "numpy" not in done.stderr


def test_datasets_are_listed_and_fetched(capsys, monkeypatch):
    def fetch(name):
        if name != "graz":
            raise DataUnavailableError(f"Could not download {name}.")
        return Path("graz.rda")

    monkeypatch.setattr("ftslib.cli.datasets.fetch", fetch)
    assert main(["datasets"]) == 0
    assert "clemson bundled" in " ".join(capsys.readouterr().out.split())
    assert main(["datasets", "fetch", "spy", "graz", "spx"]) == 1
    out, err = capsys.readouterr()
    assert out == "graz  graz.rda\n"
    assert err == "ftslib: error: Could not download spy. Also unavailable: spx.\n"


def test_the_untidy_example_holds_the_values_of_the_tidy_one():
    untidy = fts.read_table(EXAMPLES / "untidy.csv", column="vehicles").to_frame()
    tidy = fts.read_table(EXAMPLES / "traffic.csv").to_frame().loc["2018-07-09":"2018-09-29"]
    pd.testing.assert_frame_equal(untidy, tidy.drop("2018-08-15").reindex(tidy.index))
