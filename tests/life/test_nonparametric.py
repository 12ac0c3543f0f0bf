import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import reliability_utils as ru

rows = st.lists(st.tuples(st.integers(1, 12), st.booleans()), min_size=1, max_size=30)


@given(rows)
def test_kaplan_meier_agrees_with_scipy_and_with_turnbull(rows):
    time, failed = np.array(rows).T
    data = ru.LifeData.from_times(time, failed)
    curve, steps = ru.kaplan_meier(data), ru.turnbull(data).to_frame().query("start == end")
    theirs = stats.ecdf(stats.CensoredData.right_censored(time, failed == 0)).sf
    ours = curve.reliability(time)
    np.testing.assert_allclose(ours.value, theirs.evaluate(time))
    np.testing.assert_allclose(steps.reliability, curve.to_frame().reliability, atol=1e-6)
    assert (
        (ours.lower <= ours.value) & (ours.value <= ours.upper) & (ours.lower < ours.upper)
    ).all()


def test_kaplan_meier_intervals():
    time, failed = np.arange(1, 11), np.array([1, 1, 0, 1, 0, 1, 1, 0, 1, 0])
    curve = ru.kaplan_meier(ru.LifeData.from_times(time, failed))
    sample = stats.CensoredData.right_censored(time, failed == 0)
    theirs = stats.ecdf(sample).sf.confidence_interval(0.9, method="log-log")
    ours = curve.reliability(time, confidence=0.9)
    np.testing.assert_allclose([ours.lower, ours.upper], [end.probabilities for end in theirs])
    assert curve.reliability(0.5).lower == pytest.approx(ru.success_probability(10, 0).lower)
    with pytest.raises(ru.DataError, match="last observation"):
        curve.reliability(11)


def test_turnbull_on_current_status_data_is_isotonic_regression():
    rng = np.random.default_rng(1)
    age = np.sort(rng.uniform(0, 2, 2000))
    failed = rng.weibull(2, 2000) < age
    curve = ru.turnbull(ru.LifeData.from_current_status(age, failed))
    ours = [curve.probability[curve.end <= a].sum() for a in age]
    np.testing.assert_allclose(ours, optimize.isotonic_regression(failed).x, atol=1e-6)


def test_turnbull_is_self_consistent_on_mixed_data(mixed):
    curve = ru.turnbull(mixed)
    lower, upper = mixed.lower[:, None], mixed.upper[:, None]
    inside = (
        (lower <= curve.start) & (curve.end <= upper) & ((lower < curve.end) | (lower == upper))
    )
    shares = inside * curve.probability / (inside @ curve.probability)[:, None]
    np.testing.assert_allclose(mixed.count @ shares / mixed.units, curve.probability, atol=1e-7)
    with pytest.raises(ru.DataError, match="turnbull"):
        ru.kaplan_meier(mixed)
