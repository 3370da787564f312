"""What an objective offers and declares, with and without minimums."""

import networkx as nx
import numpy as np
import pytest

from drsub_cli import ConcaveRevenue, Profit, Revenue
from drsub_cli.objectives.offers import COVERAGE, QUADRATIC
from drsub_cli.objectives.shifted import above

PATH, MINIMUM = nx.path_graph(3), np.array([2, 0, 0])


@pytest.mark.parametrize(
    ("make", "offers"), [(Revenue, [QUADRATIC]), (Profit, [COVERAGE]), (ConcaveRevenue, [])]
)
def test_an_offer_is_seen_on_the_class_the_objective_and_above_a_minimum(make, offers):
    for offer in (QUADRATIC, COVERAGE):
        for objective in (make(PATH), above(make(PATH), MINIMUM)):
            assert offer.is_made_by(objective) == offer.is_made_by(make) == (offer in offers)
            assert (offer.of(objective) is not None) == (offer in offers)


def test_a_form_above_a_minimum_counts_only_what_is_left_to_reach():
    form = COVERAGE.of(above(Profit(PATH, p=0.5), MINIMUM))
    assert form.values == pytest.approx([1, 0.25, 1])


def test_the_properties_above_a_minimum_are_those_at_the_minimum_plus_the_caps():
    shifted = above(Revenue(PATH, p=0.2), MINIMUM)  # 0.8³ > 1/2 > 0.8⁴
    low, high = np.array([1, 3, 3]), np.array([2, 3, 3])
    assert (shifted.submodularity(low), shifted.submodularity(high)) == ("dr", "lattice")
    assert shifted.monotone_within(low) and not shifted.monotone_within(high)
    assert shifted.non_negative
