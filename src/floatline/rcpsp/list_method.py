"""The ``list`` method: a few priority rules, each followed by forward-backward improvement."""

from floatline.network.problem import Outcome, Problem
from floatline.rcpsp.genetic import GeneticAlgorithm
from floatline.rcpsp.order_search import OrderSearch
from floatline.rcpsp.preprocessing import preprocess
from floatline.runtime.search import Search

METHOD = "list"
_LISTS = 3
_MOST_TRIES = 300


def solve(problem: Problem, search: Search) -> Outcome:
    """A quick first answer. If the serial SGS finds no schedule, consumption orders are searched."""
    incumbent, _, times = preprocess(problem, search, METHOD)
    if times is not None:
        genetic = GeneticAlgorithm(incumbent, times, search.seed)
        genetic.step(METHOD)
        while not incumbent.search.expired and genetic.children < (
            _LISTS if genetic.is_valid else _MOST_TRIES
        ):
            genetic.step(METHOD)
            incumbent.report()
        if incumbent.start is None:
            OrderSearch(incumbent).run(METHOD)
    return incumbent.outcome()
