"""Streams every acceptable variant, depth first, in memory that does not grow with their number."""

from collections.abc import Callable, Iterator

from floatline.results.options import full_names
from floatline.runtime.search import Search
from floatline.variants.choices import Picks, split
from floatline.variants.space import Point, Space

# Below this many tuples, searching a branch is quicker than asking whether it holds a variant.
SEARCH_BELOW = 500


def each_point(space: Space, search: Search, extend: Callable[[Picks], Point | None]) -> Iterator[Point]:
    """Bounds cut most barren branches, and ``extend`` (some variant with these picks) cuts the rest.

    Each branch on the stack carries the last variant known near it, which usually shows with one change
    that the branch is fruitful.
    """
    menu = space.menu
    choices = list(menu.options)
    tuples = [1]
    for choice in reversed(choices):
        tuples.append(min(SEARCH_BELOW, tuples[-1] * len(menu.options[choice])))
    stack: list[tuple[int, Picks, Point | None]] = [(0, {}, None)]
    while stack and not search.expired:
        depth, picks, near = stack.pop()
        while depth < len(choices) and not menu.arises(choices[depth], picks):
            depth += 1
        if depth == len(choices):
            if point := space.point(picks):
                yield point
            continue
        if near is None or not picks.items() <= near.picks.items():
            picked = full_names(picks)
            later = [name for choice in choices[depth:] for name in menu.options[choice]]
            if not space.outlook(space.flags(picked), space.flags(picked + later)).viable:
                continue
            if tuples[len(choices) - depth] >= SEARCH_BELOW:
                near = space.point(menu.completed({**(near.picks if near else {}), **picks})) or extend(picks)
                if near is None:
                    continue
        options = menu.options[choices[depth]]
        stack += [(depth + 1, dict([*picks.items(), split(name)]), near) for name in reversed(options)]
