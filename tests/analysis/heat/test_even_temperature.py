"""The uniform temperature at which a panel's sinks reject its power."""

import numpy as np
from pytest import approx

from flatsat_engine.analysis.heat.fem.setting import kelvin_losing


def test_it_balances_any_mix_of_radiators_and_cold_plates():
    rng = np.random.default_rng(0)
    for _ in range(200):
        radiant, linear = 10 ** rng.uniform((-11, -3), (-6, 5)) * ((1, 1), (1, 0), (0, 1))[rng.integers(3)]
        kelvin = rng.uniform(20, 600)
        assert kelvin_losing(radiant, linear, radiant * kelvin**4 + linear * kelvin) == approx(kelvin)
