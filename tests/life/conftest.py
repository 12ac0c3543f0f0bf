import numpy as np
import pandas as pd
import pytest

import reliability_utils as ru


@pytest.fixture(scope="session")
def mixed():
    """Simulated rows with every kind of censoring, counts, a factor and a number."""
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"lot": rng.choice(list("abc"), 90), "load": rng.normal(size=90)})
    life = 100 * np.exp(0.4 * table.load + 0.5 * (table.lot == "b")) * rng.weibull(2, 90)
    seen, kind = rng.uniform(40, 200, 90), np.arange(90) % 3
    lower = np.where(life > seen, seen, np.choose(kind, [life, 0 * life, life // 25 * 25]))
    upper = np.where(life > seen, np.inf, np.choose(kind, [life, seen, life // 25 * 25 + 25]))
    return ru.LifeData.from_intervals(lower, upper, rng.integers(1, 4, 90), table)
