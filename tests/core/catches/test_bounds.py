import numpy as np
import pytest
from scipy.stats import poisson

from trapnet.core import InputError, density_bounds, poisson_limits, presets


def test_byers_and_naranjos_limits_for_a_catch_of_15():
    assert np.ravel(poisson_limits([15], 0.95)) == pytest.approx([8.395, 24.740], abs=5e-4)


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.99])
def test_each_limit_leaves_its_tail(confidence):
    catches = np.random.default_rng(1).integers(1, 5000, 50)
    low, high = poisson_limits(catches, confidence)
    tails = np.full(50, (1 - confidence) / 2)
    assert poisson.sf(catches - 1, low) == pytest.approx(tails)
    assert poisson.cdf(catches, high) == pytest.approx(tails)


def test_an_unknown_or_negative_catch_has_no_bounds():
    bounds = density_bounds([np.nan, -1], presets()[1])
    assert np.isnan([bounds.low, bounds.estimate, bounds.high]).all()


def test_a_percentage_is_not_taken_for_a_confidence():
    with pytest.raises(InputError, match=r"like 0\.95"):
        poisson_limits([1], 95)


@pytest.mark.parametrize("confidence", [0.5, 0.8, 0.95, 0.99])
def test_bounds_enclose_the_estimate_and_cover_the_true_density_as_often_as_claimed(confidence):
    """Summed over every possible catch, so that chance plays no part."""
    stream, catches = np.random.default_rng(2), np.arange(2000)
    for system in presets()[:12]:
        bounds = density_bounds(catches, system, confidence)
        assert ((bounds.low <= bounds.estimate) & (bounds.estimate < bounds.high)).all()
        for mean_catch in 10 ** stream.uniform(-2, 3, 20):
            per_ha = mean_catch / system.sampling_area_m2 * 10_000
            covering = (bounds.low <= per_ha) & (per_ha <= bounds.high)
            assert poisson.pmf(catches[covering], mean_catch).sum() >= confidence
