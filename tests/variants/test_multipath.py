"""Multipath networks are settled by matching, as trying every tuple would settle them."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import options, schedule
from floatline.variants import ArrowNetwork, arrow_variants
from floatline.variants.multipath import multipath_of

stages = st.integers(0, 4)


def network_of(sets, fixed=()):
    return ArrowNetwork(0, [(j, j + 1) for j in fixed], [[(j, j + 1, j % 3, 1) for j in s] for s in sets])


@settings(max_examples=150)
@given(
    st.lists(st.lists(stages, min_size=1, max_size=3), min_size=1, max_size=5), st.sets(stages, max_size=1)
)
def test_a_matching_exists_just_when_a_tuple_is_a_variant(sets, fixed):
    network = network_of(sets, fixed)
    tuples = [picks for picks in product(*(range(len(s)) for s in sets)) if network.variant(picks)]
    assert sorted(variant.picks for variant in arrow_variants(network)) == tuples
    if multipath := multipath_of(network.project()):
        assert (multipath.contradiction() is None) == bool(tuples)
        for first in range(len(sets[0])):
            picks = multipath.picks([f"0/{first}"])
            wanted = [row for row in tuples if row[0] == first]
            assert tuple(int(picks[str(i)]) for i in range(len(sets))) in wanted if wanted else picks is None


def test_more_stages_than_choices_is_refuted_at_once():
    network = network_of([*[range(14)] * 13, [14]])
    assert list(arrow_variants(network)) == []
    for answer in (options(network.project(), time_limit=20), schedule(network.project(), time_limit=20)):
        assert answer.status == "infeasible"
        assert "Each of these 14 takes a pick of its own, but only 13 can be made" in answer.reason.text


def test_a_variant_is_found_with_no_time_to_search():
    network = network_of([*[range(20)] * 20, [20]])
    (variant,) = options(network.project(), time_limit=0).frontier
    assert network.variant([int(variant.picks[str(i)]) for i in range(21)])
