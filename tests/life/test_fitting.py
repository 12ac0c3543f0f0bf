"""Fits and intervals against a plain SciPy likelihood and general-purpose optimisers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import reliability_utils as ru

FROZEN = {
    "weibull": lambda mu, sigma: stats.weibull_min(1 / sigma, scale=np.exp(mu)),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "loglogistic": lambda mu, sigma: stats.fisk(1 / sigma, scale=np.exp(mu)),
}
CUTOFF = stats.chi2.ppf(0.95, 1) / 2
each_distribution = pytest.mark.parametrize("name", FROZEN)


def plain_log_likelihood(data, name, mu, sigma):
    life = FROZEN[name](mu, sigma)
    with np.errstate(all="ignore"):
        between = life.sf(data.lower) - life.sf(data.upper)
        return data.count @ np.log(
            np.where(data.lower == data.upper, life.pdf(data.lower), between)
        )


@each_distribution
def test_regression_is_at_the_peak_with_the_right_curvature(mixed, name):
    fit = ru.fit_life(mixed, name, "lot + load", shape_formula="load")
    lot, load = mixed.covariates.lot.to_numpy(), mixed.covariates.load.to_numpy()

    def plain(p):
        mu = p[0] + p[1] * (lot == "b") + p[2] * (lot == "c") + p[3] * load
        return plain_log_likelihood(mixed, name, mu, np.exp(p[4] + p[5] * load))

    best, steps = fit.summary().estimate.to_numpy(), 1e-4 * np.eye(6)
    assert plain(best) == pytest.approx(fit.log_likelihood, abs=1e-8)
    assert [(plain(best + h) - plain(best - h)) / 2e-4 for h in steps] == pytest.approx(
        np.zeros(6), abs=1e-4
    )
    hessian = [
        [sum(i * j * plain(best + i * h + j * k) for i in (1, -1) for j in (1, -1)) for h in steps]
        for k in steps
    ]
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(-np.array(hessian) / 4e-8), atol=2e-6)
    assert fit.aic == pytest.approx(12 - 2 * plain(best))


@each_distribution
@pytest.mark.parametrize("question", ["quantile", "reliability", "mean_life"])
def test_profile_bounds_lie_where_the_likelihood_has_dropped_enough(mixed, name, question):
    fit = ru.fit_life(mixed, name)
    estimate, mu_for = {
        "quantile": (fit.quantile(0.1), lambda c, life: np.log(c / life.ppf(0.1))),
        "reliability": (fit.reliability(60), lambda c, life: np.log(60 / life.isf(c))),
        "mean_life": (fit.mean_life(), lambda c, life: np.log(c / life.mean())),
    }[question]

    def drop(c):
        def loss(sigma):
            return -plain_log_likelihood(mixed, name, mu_for(c, FROZEN[name](0, sigma)), sigma)

        return fit.log_likelihood + optimize.minimize_scalar(loss, bounds=(0.2, 0.99)).fun

    drops = [drop(c) for c in (estimate.lower, estimate.value, estimate.upper)]
    assert drops == pytest.approx([CUTOFF, 0, CUTOFF], abs=1e-5)


def test_a_model_with_its_own_shape_and_scale_for_each_lot_is_separate_fits(mixed):
    joint = ru.fit_life(mixed, formula="lot", shape_formula="lot")
    alone = ru.fit_life(mixed.subset(mixed.covariates.lot == "b"))
    for method in ("profile", "wald"):
        for question in ("mean_life", "shape_interval", "scale_interval"):
            ours = getattr(joint, question)({"lot": "b"}, method=method).to_frame()
            np.testing.assert_allclose(
                ours, getattr(alone, question)(method=method).to_frame(), 1e-5
            )


def test_a_coefficients_profile_bound_is_that_of_a_fit_with_the_effect_removed(mixed):
    fit = ru.fit_life(mixed, formula="load")
    for bound in fit.summary(method="profile").loc["load", ["lower", "upper"]]:
        factor = np.exp(-bound * mixed.covariates.load.to_numpy())
        held = ru.fit_life(ru.LifeData(mixed.lower * factor, mixed.upper * factor, mixed.count))
        jacobian = (mixed.count * np.log(factor))[mixed.lower == mixed.upper].sum()
        assert fit.log_likelihood - held.log_likelihood - jacobian == pytest.approx(CUTOFF)


def test_profile_and_wald_agree_on_every_coefficient_when_data_abound(mixed):
    plenty = ru.LifeData(mixed.lower, mixed.upper, mixed.count * 1000, mixed.covariates)
    fit = ru.fit_life(plenty, formula="lot + load", shape_formula="lot + load")
    np.testing.assert_allclose(fit.summary(method="profile"), fit.summary(), atol=1e-4)


@pytest.mark.parametrize(
    ("lower", "upper", "count", "shape", "scale"),
    [
        ([1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, np.inf], [1] * 5 + [100], 1.21554, 71.832),
        ([1, 10, 100], [10, 100, 1000], 1, 0.65306, 73.393),
    ],
)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_hard_cases_in_any_unit(lower, upper, count, shape, scale, unit):
    fit = ru.fit_life(ru.LifeData(np.multiply(lower, unit), np.multiply(upper, unit), count))
    assert (fit.shape, fit.scale / unit) == pytest.approx((shape, scale), rel=1e-5)


@pytest.mark.parametrize(("offset", "unit"), [(20_000, 1), (0.002, 1e-5), (1e9, 1e6)])
def test_covariates_need_no_rescaling(mixed, offset, unit):
    table = offset + unit * mixed.covariates[["load"]]
    moved = ru.fit_life(ru.LifeData(mixed.lower, mixed.upper, mixed.count, table), formula="load")
    plain = ru.fit_life(mixed, formula="load")
    ours = moved.quantile(0.1, {"load": offset + unit}).to_frame()
    np.testing.assert_allclose(ours, plain.quantile(0.1, {"load": 1}).to_frame(), rtol=1e-5)


@given(st.lists(st.tuples(st.integers(1, 6), st.integers(1, 40)), min_size=1, max_size=6))
def test_counts_are_repeated_rows_and_weibayes_has_a_closed_form(rows):
    time, count = np.array([(7, 1), (8, 3), *rows]).T
    failed = time != 8
    data = ru.LifeData.from_times(time, failed, count)
    repeated = ru.LifeData.from_times(time.repeat(count)[::-1], failed.repeat(count)[::-1])
    np.testing.assert_allclose(ru.fit_life(data).summary(), ru.fit_life(repeated).summary(), 1e-4)
    scale = (count @ time**2.5 / count[failed].sum()) ** 0.4
    assert ru.fit_life(data, shape=2.5).scale == pytest.approx(scale)


def test_narrow_intervals_act_as_exact_failures():
    time = np.array([3.0, 5, 6, 11, 19])
    narrow, exact = ru.LifeData(time, time * (1 + 1e-8), 1), ru.LifeData.from_times(time)
    np.testing.assert_allclose(ru.fit_life(narrow).summary(), ru.fit_life(exact).summary(), 1e-4)


def test_the_exponential_from_totals_by_hand():
    fit = ru.fit_life(ru.LifeData.from_totals([700, 300], [4, 0]), "exponential")
    z = stats.norm.ppf(0.975)
    assert fit.log_likelihood == pytest.approx(-4 * np.log(250) - 4)
    assert fit.mean_life(method="wald").upper == pytest.approx(250 * np.exp(z / 2))
    assert fit.mean_life(method="wald-natural").upper == pytest.approx(250 + z * 125)
    ratio = 250 / fit.mean_life().upper
    assert 4 * (ratio - 1 - np.log(ratio)) == pytest.approx(CUTOFF)


@pytest.mark.parametrize("method", ["profile", "wald"])
def test_reliability_bounds_stay_possible_with_few_failures(method):
    data = ru.LifeData.from_times([9, 22, 31, 60, 77, 100], [1] * 5 + [0], [1] * 5 + [1495])
    estimate = ru.fit_life(data).reliability([0, 1e-3, 50, 1e4, 1e9], method=method)
    assert (
        np.diff([0 * estimate.value, estimate.lower, estimate.value, estimate.upper], axis=0) >= 0
    ).all()
    assert estimate.upper.max() == estimate.lower[0] == 1


def test_a_profile_bound_that_does_not_exist_is_open():
    # A failure share that does not depend on age fits these nearly as well as the best Weibull.
    fit = ru.fit_life(ru.LifeData.from_current_status([1, 1, 2, 2], [1, 0, 1, 0], [2, 8, 3, 7]))
    assert fit.quantile(0.9).upper == fit.mean_life().upper == np.inf
    assert fit.quantile(0.01).lower == fit.shape_interval().lower == 0
    assert fit.quantile(0.9).lower > 2


def test_a_loglogistic_mean_is_open_or_refused_when_the_shape_may_be_one():
    assert (
        ru.fit_life(ru.LifeData.from_times([2, 5, 14]), "loglogistic").mean_life().upper == np.inf
    )
    with pytest.raises(ru.FitError, match="no finite mean"):
        ru.fit_life(ru.LifeData.from_times([1, 50, 4000]), "loglogistic").mean_life()


def test_parametrisation_does_not_change_a_prediction(mixed):
    at = {"lot": ["a", "b", "c"]}
    usual = ru.fit_life(mixed, formula="lot").quantile(0.5, at).to_frame()
    chosen = ru.fit_life(mixed, formula="lot", reference={"lot": "c"})
    assert chosen.coefficients.index.tolist() == ["Intercept", "lot[T.a]", "lot[T.b]"]
    assert usual.index.tolist() == at["lot"]
    others = [ru.fit_life(mixed, formula=f) for f in ("0 + lot", "C(lot, Treatment('b'))")]
    for fit in (chosen, *others):
        np.testing.assert_allclose(fit.quantile(0.5, at).to_frame(), usual, rtol=1e-5)


def test_likelihood_ratio_and_contours_agree(mixed):
    weibull, exponential = ru.fit_life(mixed), ru.fit_life(mixed, "exponential")
    test = ru.likelihood_ratio_test(exponential, weibull)
    statistic = -2 * np.log(weibull.relative_likelihood(1, exponential.scale))
    assert test.statistic == pytest.approx(statistic)
    assert test.p_value == pytest.approx(stats.chi2.sf(statistic, 1))
    with pytest.raises(ru.DataError, match="special case"):
        ru.likelihood_ratio_test(*(ru.fit_life(mixed, formula=f) for f in ("lot", "load")))
    with pytest.raises(ru.DataError, match="different data"):
        ru.likelihood_ratio_test(exponential, ru.fit_life(mixed.subset(mixed.lower > 0)))


def test_rubins_rules_by_hand():
    fits = [
        ru.fit_life(ru.LifeData.from_totals(4 * np.exp(m), 4), "exponential") for m in (1, 2, 3)
    ]
    pooled = ru.pool_fits(fits)
    variance = 1 / 4 + 4 / 3
    reach = stats.t.ppf(0.975, 2 * (variance / (4 / 3)) ** 2) * np.sqrt(variance)
    assert pooled.covariance.to_numpy().item() == pytest.approx(variance, rel=1e-5)
    assert np.log(pooled.mean_life().upper) == pytest.approx(2 + reach, rel=1e-5)
    with pytest.raises(ru.FitError, match="pooled"):
        pooled.mean_life(method="profile")


def test_the_callers_data_are_neither_changed_nor_shared():
    time, table = np.array([1.0, 2, 4, 9]), pd.DataFrame({"x": [0.0, 1, 0, 1]})
    data = ru.LifeData.from_times(time, covariates=table)
    ru.fit_life(data, formula="x")
    time[0] = table.loc[0, "x"] = 99
    assert (data.lower[0], data.covariates.x[0]) == (1, 0)


def test_a_square_far_from_zero_keeps_the_digits_of_its_interval(mixed):
    table = 20_000 + 3 * mixed.covariates[["load"]]
    data = ru.LifeData(mixed.lower, mixed.upper, mixed.count, table)
    raw, centred = (
        ru.fit_life(data, formula=f).quantile(0.5, {"load": 20_001}, method="wald").to_frame()
        for f in ("load + I(load**2)", "poly(load, 2)")
    )
    np.testing.assert_allclose(raw, centred, rtol=1e-4)
