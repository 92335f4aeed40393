import numpy as np
import pytest
from scipy.stats import ttest_rel

from flowatlas_core.seeds.block_design import BlockDesign, group_letters

# Tables 4 and 5 of Zhai and Xu.
MEANS = np.array([18.4540, 18.4248, 18.3738, 18.2932, 18.2744, 17.9750, 17.7610])


def with_squares(values, sum_of_squares):
    return values * np.sqrt(sum_of_squares / np.square(values).sum())


def test_the_papers_tables():
    noise = np.random.default_rng(1).random((5, 7))
    noise += noise.mean() - noise.mean(axis=0) - noise.mean(axis=1, keepdims=True)
    blocks = np.repeat(np.arange(-2.0, 3)[:, None], 7, axis=1)
    design = BlockDesign(MEANS + with_squares(blocks, 8.4417) + with_squares(noise, 2.0241))

    rows = [design.treatments, design.blocks, design.error, design.total]
    assert [row.df for row in rows] == [6, 4, 24, 34]
    squares = [row.sum_of_squares for row in rows]
    assert squares == pytest.approx([1.9966, 8.4417, 2.0241, 12.4624], abs=1e-3)
    assert design.treatments.against(design.error) == pytest.approx((3.9459, 0.0069), rel=0.01)
    assert design.least_significant_difference == pytest.approx(0.379, abs=5e-4)
    assert group_letters(MEANS, 0.379) == ["A", "A", "A", "AB", "AB", "BC", "C"]
    assert group_letters(MEANS[::-1], 0.379) == ["C", "BC", "AB", "AB", "A", "A", "A"]


def test_two_treatments_make_a_paired_t_test():
    values = np.random.default_rng(1).random((6, 2))
    design, test = BlockDesign(values), ttest_rel(*values.T)
    assert design.treatments.against(design.error) == pytest.approx((test[0] ** 2, test[1]))


def test_equal_treatments_share_a_letter_and_have_no_f():
    design = BlockDesign(np.repeat([[0.1], [0.7], [17.3]], 3, axis=1))
    assert np.isnan(design.treatments.against(design.error)).all()
    letters = group_letters(design.values.mean(axis=0), design.least_significant_difference)
    assert letters == ["A", "A", "A"]


def test_one_block_allows_no_test():
    design = BlockDesign(np.array([[1.0, 2.0]]))
    assert np.isnan(design.treatments.against(design.error)).all()
    assert group_letters(design.values[0], design.least_significant_difference) == ["", ""]
