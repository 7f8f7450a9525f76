import numpy as np
import pandas as pd
import pytest
import scikit_posthocs
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from drfjssp_pymoo import InputError
from drfjssp_pymoo.study import compare
from drfjssp_pymoo.study.analysis import hypervolumes
from drfjssp_pymoo.study.rank_tests import CORRECTIONS, TESTS
from tests.strategies import seeds


def random_table(seed, n=12, k=4):
    values = np.random.default_rng(seed).normal(np.arange(k) / 2, size=(n, k))
    return pd.DataFrame(values, columns=list("abcdef")[:k])


@pytest.fixture(scope="module")
def published(data):
    table = pd.read_csv(data / "qc54-published.csv", index_col="instance")
    return compare(table[["m_last", "cplex", "m_last_tabu", "ga", "m_last_ga"]])


def test_the_published_results_give_the_papers_table_5(published):
    assert (published.instances, len(published.left_out)) == (51, 3)
    ranks, statistics = published.ranks, published.tests["statistic"]
    assert list(ranks["friedman"]) == pytest.approx([4.471, 2.745, 3.255, 2.598, 1.931], abs=5e-4)
    assert list(ranks["quade"]) == pytest.approx([4.325, 3.379, 3.072, 2.544, 1.678], abs=1.5e-3)
    aligned = [165.46, 158.08, 121.50, 101.12, 93.84]
    assert list(ranks["aligned_friedman"]) == pytest.approx(aligned, abs=0.05)
    assert statistics["friedman"] == pytest.approx(28.078, abs=5e-4)
    assert list(statistics) == pytest.approx([28.078, 44.939, 21.237], rel=5e-3)
    assert published.tests["p_value"].max() < 5e-4


@pytest.mark.parametrize(
    ("test", "method", "printed"),
    [  # bonferroni, holm, finner, li
        ("aligned_friedman", "m_last_tabu", [0.2331, 0.1166, 0.0770, 0.1325]),
        ("quade", "cplex", [0.00334, 0.00251, 0.00167, 0.00092]),
        ("quade", "m_last_tabu", [0.02466, 0.01233, 0.00821, 0.00672]),
    ],
)
def test_the_published_results_give_the_papers_tables_7_and_8(published, test, method, printed):
    assert published.control == "m_last_ga"
    found = published.post_hoc.loc[(test, method), ["bonferroni", "holm", "finner", "li"]]
    assert list(found) == pytest.approx(printed, rel=0.02)


@given(seeds)
def test_friedman_is_scipys_statistic_in_iman_and_davenports_form(seed):
    values = random_table(seed).to_numpy()
    chi_square = stats.friedmanchisquare(*values.T).statistic
    assert TESTS["friedman"](values).statistic == pytest.approx(11 * chi_square / (36 - chi_square))


def test_pairs_agree_with_scikit_posthocs():
    table = random_table(1)
    comparison = compare(table, control="b")
    nemenyi = scikit_posthocs.posthoc_nemenyi_friedman(table.to_numpy())
    assert comparison.nemenyi.to_numpy() == pytest.approx(nemenyi.to_numpy(), abs=1e-6)
    unadjusted = scikit_posthocs.posthoc_siegel_friedman(table)["b"].drop("b")
    ours = comparison.post_hoc.loc["friedman", "unadjusted"]
    assert ours.to_dict() == pytest.approx(unadjusted.to_dict())
    assert comparison.critical_difference == pytest.approx(2.569 * (20 / 72) ** 0.5, abs=1e-3)


def test_each_correction_on_an_example_worked_out_from_its_formula():
    expected = {
        "bonferroni": [0.12, 0.03, 0.09],
        "holm": [0.06, 0.03, 0.06],
        "finner": [1 - 0.97**1.5, 1 - 0.99**3, 1 - 0.97**1.5],
        "hochberg": [0.04, 0.03, 0.04],
        "li": [0.04, 0.01 / 0.97, 0.03 / 0.99],
    }
    for name, correct in CORRECTIONS.items():
        assert list(correct(np.array([0.04, 0.01, 0.03]))) == pytest.approx(expected[name])


@given(st.lists(st.floats(0, 1), min_size=1, max_size=6), st.sampled_from(["finner", "li"]))
def test_a_correction_never_lowers_a_p_value_and_keeps_their_order(p_values, name):
    p_values = np.sort(p_values)
    adjusted = CORRECTIONS[name](p_values)
    assert np.all((p_values - 1e-12 <= adjusted) & (adjusted <= 1))
    assert np.all(np.diff(adjusted) >= -1e-12)


def test_maximizing_mirrors_minimizing():
    table = random_table(2)
    assert compare(-table, maximize=True).ranks.equals(compare(table).ranks)


@pytest.mark.filterwarnings("error")
def test_all_ties_show_no_difference():
    comparison = compare({"a": [0.1 + 0.2, 5, 0], "b": [0.3, 5, 0], "c": [0.3, 5, 0]})
    assert set(comparison.ranks["friedman"]) == {2}
    assert set(comparison.tests["p_value"]) == {1}
    assert (comparison.post_hoc.drop(columns="z") == 1).all(axis=None)


@pytest.mark.filterwarnings("error")
def test_one_instance_gives_ranks_but_no_test():
    comparison = compare({"a": [2], "b": [1]})
    assert list(comparison.ranks["friedman"]) == [2, 1]
    assert comparison.tests.isna().all(axis=None)
    assert "against b" in repr(comparison)


def test_two_methods_that_always_rank_alike_get_the_sign_tests_p_value():
    comparison = compare({"a": [1, 2, 3], "b": [2, 4, 6]})
    assert comparison.tests.loc["friedman", "p_value"] == stats.binomtest(3, 3).pvalue


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"a": [1, 2]}, "two or more columns"),
        ({"a": [1], "b": ["x"]}, "must hold numbers"),
        ({"a": [1], "b": [np.inf]}, "infinite"),
        ({"a": [1, np.nan], "b": [np.nan, 1]}, "no instance has a value"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        compare(table)


def test_hypervolume_has_one_scale_for_all_fronts_whatever_the_units():
    fronts = [np.array([[0, 10], [10, 0]]), np.array([[5, 5]]), np.array([[10, 10]])]
    expected = pytest.approx([21 / 121, 36 / 121, 1 / 121])
    assert hypervolumes(fronts) == expected
    assert hypervolumes([front * [60, 1] + 7 for front in fronts]) == expected
    assert hypervolumes([np.array([[3.0, 4.0]])]) == [1]
