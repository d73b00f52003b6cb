import numpy as np
import pytest
from scipy import stats

from qconv import Result, plot_rates
from qconv.statistics import binomial_rate, clustered_rate


@pytest.mark.parametrize(("hits", "trials"), [(0, 10), (1, 1), (3, 1000), (500, 1000)])
def test_the_interval_is_scipys(hits, trials):
    assert binomial_rate(hits, trials)[1:] == pytest.approx(stats.binomtest(hits, trials).proportion_ci())


@pytest.mark.parametrize(("block_rate", "together"), [(0.2, 0.5), (0.02, 0.3), (0.01, 0.9), (1, 0.01)])
def test_intervals_cover_qubits_that_fail_together(block_rate, together):
    random, covered = np.random.default_rng(0), 0
    for _ in range(4000):
        failed = random.binomial(40, together, 500) * (random.random(500) < block_rate)
        rate = clustered_rate(failed.sum(), failed @ failed, 500, 40)
        covered += rate.low <= block_rate * together <= rate.high
    assert covered >= 0.94 * 4000


def test_rounds_share_out_the_rate_of_the_block():
    result = Result({"rounds": 3}, "qconv", shots=1000, errors=271)
    assert result.rate("round").value == pytest.approx(0.1)
    with pytest.raises(ValueError, match="per block"):
        result.rate("frame")


@pytest.mark.filterwarnings("error")
def test_a_plot_of_one_point_with_no_error():
    [axes] = plot_rates([Result({"p": 0.01}, "qconv", shots=1000)], per="block").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0.01"]
    assert axes.get_ylim()[0] < binomial_rate(0, 1000).high < axes.get_ylim()[1]
