from pathlib import Path

import pytest

import reliability_utils as ru

SAMPLES = Path(__file__).with_name("samples")


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("life-*")), ids=lambda path: path.name)
def test_every_layout_of_the_life_data_gives_the_same_fit(path):
    data = ru.read_life_data(path)
    fit = ru.fit_life(data)
    assert (data.units, data.failures) == (20, 5)
    assert (fit.shape, fit.scale) == pytest.approx((1.100249, 8258.859), rel=1e-6)


@pytest.mark.parametrize("name", ["repairs-long.csv", "repairs-wide.tsv"])
def test_long_and_wide_logs_agree(name):
    log = ru.read_repair_log(SAMPLES / name)
    assert log.names.tolist() == ["007", "008", "009"]
    assert ru.mcf(log).at(7000).value == pytest.approx(2 / 3 + 1 / 2 + 1 / 2)


def test_costs_with_currency_signs():
    log = ru.read_repair_log(SAMPLES / "repairs-long.csv")
    assert ru.mcf(log, "cost").at(7000).value == pytest.approx((1250 + 80) / 3 + (300 + 610) / 2)


@pytest.mark.parametrize(
    ("read", "name", "message"),
    [
        (ru.read_life_data, "censor-codes", "'Censor'.*failure="),
        (ru.read_life_data, "bad-row", "line 3, column 'time': '-980'.*\n.*line 4.*'about 1500'"),
        (ru.read_repair_log, "repair-after-end", "line 4.*unit 'A'"),
    ],
)
def test_refusals(read, name, message):
    with pytest.raises(ru.DataError, match=message):
        read(SAMPLES / f"refuse-{name}.csv")
