import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ftslib as fts
from ftslib.exceptions import AssumptionWarning
from ftslib.studies import mortality

AGES = [0, 40, 80]
# From lca(adjust="none") of the R package demography.
LEE_CARTER = {
    "female": {
        "a": [-4.513101, -6.343545, -2.806555],
        "b": [0.0217932, 0.0097280, 0.0092839],
        "level": [47.93470, -32.93205],
        "share and drift": [0.952518, -1.206966],
        "2037": [-5.756871, -6.898734, -3.336400],
        "lower": [-6.128672, -7.064697, -3.494786],
        "from observed": [-5.776989, -6.784892, -3.354225],
    },
    "male": {
        "a": [-4.287735, -5.775394, -2.405775],
        "b": [0.0231095, 0.0083642, 0.0085027],
        "level": [35.39994, -36.48358],
        "share and drift": [0.950605, -1.072888],
        "2037": [-5.626733, -6.260025, -2.898432],
        "lower": [-5.956520, -6.379387, -3.019770],
        "from observed": [-5.559290, -6.176925, -2.996381],
    },
}


@pytest.fixture(scope="module")
def us():
    return mortality.log_rates("us_mortality", 1950)


@pytest.mark.parametrize("sex", LEE_CARTER)
def test_lee_carter_agrees_with_demography(us, sex):
    fit = fts.LeeCarter().fit(us[sex])
    ours = {
        "a": fit.mean(AGES)[0],
        "b": fit.response(AGES)[0],
        "level": fit.level[[0, -1]],
        "share and drift": [fit.explained, fit.drift],
        "2037": fit.forecast(20).mean(AGES)[-1],
        "lower": fit.trend_band(20).lower(AGES)[-1],
        "from observed": fts.LeeCarter("observed").fit(us[sex]).forecast(20).mean(AGES)[-1],
    }
    for name, expected in LEE_CARTER[sex].items():
        assert_allclose(ours[name], expected, rtol=1e-5, err_msg=name)


@pytest.mark.parametrize(
    ("weight", "expected"),
    [(0.1, [-5.543193, -6.692698, -3.280856]), (None, [-5.719712, -6.738804, -3.354549])],
)
def test_hyndman_ullah_agrees_with_ftsa(us, raw_curves, weight, expected):
    forecast = fts.HyndmanUllah(3, weight).fit(raw_curves(us["female"])).forecast(20)
    assert_allclose(forecast.mean.coefs[-1, AGES], expected, rtol=1e-6)


def test_the_coherent_decomposition_agrees_with_the_reference(us, raw_curves):
    women, men = map(raw_curves, us.values())
    fit = fts.HyndmanUllah(weight=None, coherent=True).fit(men, women)
    shares = fit.pca.explained[0], fit.departures[0].explained[0]
    assert shares == pytest.approx((0.962402, 0.588608), abs=1e-6)
    assert_allclose(
        fit.departures[0].mean.coefs[0, AGES], [0.112683, 0.284076, 0.200390], atol=1e-6
    )


def test_coherent_forecasts_keep_a_steady_gap_and_separate_ones_do_not(us):
    women, men = us.values()
    model, ages = fts.HyndmanUllah(coherent=True), women.grid
    hers, his = (model.fit(*pair).forecast(900).mean(ages) for pair in ((women, men), (men, women)))
    assert np.abs((his - hers)[-1] - (his - hers)[-100]).max() < 0.01
    average = women.with_values((women.values + men.values) / 2)
    assert_allclose((his + hers) / 2, fts.HyndmanUllah().fit(average).forecast(900).mean(ages))
    hers, his = (fts.HyndmanUllah().fit(sex).forecast(900).mean(ages) for sex in (women, men))
    assert np.abs((his - hers)[-1] - (his - hers)[-100]).max() > 0.2


def test_a_coherent_backtest_does_not_see_the_other_sexs_future(us):
    women, men = us.values()
    changed = men.with_values(men.values + (np.arange(len(men)) >= 60)[:, None])
    first, second = (
        fts.backtest(fts.HyndmanUllah(coherent=True), women, 60, level=None, covariates=other)
        for other in (men, changed)
    )
    assert_allclose(first.forecasts.coefs[0], second.forecasts.coefs[0])
    assert not np.allclose(first.forecasts.coefs[1], second.forecasts.coefs[1])


@given(st.integers(0, 99), st.sampled_from([fts.LeeCarter(), fts.HyndmanUllah()]))
def test_a_straight_trend_is_continued_exactly(seed, model):
    start, slope = np.random.default_rng(seed).normal(size=(2, 6))
    values = start + np.outer(np.arange(15), slope) - 20
    forecast = model.fit(fts.Samples(values[:12])).forecast(3)
    assert_allclose(forecast.mean(np.linspace(0, 1, 6)), values[12:], atol=1e-8)


@pytest.mark.parametrize("model", [fts.LeeCarter(), fts.HyndmanUllah()], ids=str)
def test_paths_hold_a_random_walk_many_steps_ahead(model):
    held = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        level = np.cumsum(rng.standard_t(5, (60, 1)) - 1, axis=0)
        values = level * np.linspace(1, 0.5, 8) + 0.3 * rng.normal(size=(60, 8))
        totals = model.fit(fts.Samples(values[:45])).simulate(15, 200, seed=seed)[:, -1].sum(axis=1)
        held.append(np.quantile(totals, 0.1) <= values[-1].sum() <= np.quantile(totals, 0.9))
    assert np.mean(held) == pytest.approx(0.8, abs=0.09)


@pytest.mark.parametrize("model", [fts.LeeCarter(), fts.HyndmanUllah()], ids=str)
def test_paths_allow_for_the_drift_of_what_the_components_leave(model):
    ratios = []
    for seed in range(20):
        values = np.cumsum(np.random.default_rng(seed).normal(-1, 1, (41, 60)), axis=0)
        paths = model.fit(fts.Samples(values)).simulate(20, 200, seed=seed)
        ratios.append(paths[:, -1].var(axis=0).mean() / (20 + 20**2 / 40))
    assert np.mean(ratios) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("model", [fts.LeeCarter(), fts.HyndmanUllah()], ids=str)
def test_years_that_are_left_out_count_in_the_drift(model):
    years, slope = np.r_[1950:1970, 1980:2000], np.array([-1, -2, 0.5])
    fit = model.fit(fts.Curves(np.outer(years - 1950, slope), fts.Fourier(3), index=years))
    assert_allclose(fit.forecast(5).mean.coefs[-1], 54 * slope)
    assert np.ptp(fit.simulate(5, 50, seed=0), axis=0).max() < 1e-8


def test_rates_without_logarithms_draw_a_warning(us):
    women, men = us.values()
    raw = men.with_values(np.exp(men.values))
    with pytest.warns(AssumptionWarning, match="look like rates"):
        fts.LeeCarter().fit(raw)
    model = fts.Pipeline(fts.HyndmanUllah(coherent=True), [fts.Transform("log")])
    with pytest.warns(AssumptionWarning, match=r"covariates look like rates.*steps do not reach"):
        model.fit(women.with_values(np.exp(women.values)), raw)
    for table in (1000 * raw.to_frame(), raw.to_frame().loc[:, 60:90]):
        with pytest.warns(AssumptionWarning, match="look like rates"):
            fts.LeeCarter().fit(fts.Samples(table, table.columns))


def test_a_coherent_model_names_what_is_wrong_with_the_other_population(us):
    women, men = us.values()
    model = fts.HyndmanUllah(coherent=True)
    with pytest.raises(TypeError, match="covariates=men"):
        model.fit(women)
    with pytest.raises(ValueError, match="same labels"):
        model.fit(women[1:], men[:-1])
    with pytest.raises(ValueError, match="same points"):
        model.fit(women, mortality.log_rates("us_mortality", 1950, 90)["male"])
    with pytest.raises(ValueError, match="nothing to keep together"):
        model.fit(women, women)


def test_life_expectancy():
    assert fts.life_expectancy(np.full((2, 3, 50), 0.04), age=10) == pytest.approx(25)
    # The Social Security Administration's own table gives 48.96 years for girls born in 1900.
    rates = fts.datasets.load("us_mortality", "female").values[0, :101]
    assert fts.life_expectancy(rates) == pytest.approx(48.96, abs=0.05)
    with pytest.raises(ValueError, match="logarithms"):
        fts.life_expectancy(np.log(rates))


def test_life_expectancy_notices_a_table_of_another_kind(us):
    table = np.exp(us["female"].to_frame())
    assert fts.life_expectancy(table, age=95)[-1] == fts.life_expectancy(table.values[-1], age=95)
    with pytest.raises(ValueError, match="per 1,000"):
        fts.life_expectancy(1000 * table)
    for labelled in (
        table.T,
        table.iloc[-1, ::5],
        fts.Samples(table.values[:, 50:], range(50, 101)),
    ):
        with pytest.raises(ValueError, match="at the ages 0, 1, 2"):
            fts.life_expectancy(labelled)
    for values in (table.values.T, table.values[-1, ::5], table.values[-1, :66]):
        with pytest.warns(AssumptionWarning, match="reach the last age"):
            fts.life_expectancy(values)


def test_the_study_scores_the_forecast_that_a_user_would_have_had(us):
    women, men = us.values()
    table = mortality.rolling_scores(fts.LeeCarter(), women, men, 62, [1, 5], 0.8)
    forecast = fts.LeeCarter().fit(women[:62]).forecast(5).mean(women.grid)[-1]
    expected = np.mean((women.values[66] - forecast) ** 2)
    assert table.loc[(5, 2011), "MSE"] == pytest.approx(expected)
    error = mortality.rolling_error(fts.LeeCarter(), women, men, 62, 5)
    assert error**2 == pytest.approx(table.loc[5, "MSE"].mean())
