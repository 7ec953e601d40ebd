"""Whether every, some or no acceptable variant uses each option."""

from collections.abc import Sequence

from floatline.results.options import Usage, full_names
from floatline.runtime.search import Search
from floatline.variants.choices import Menu, Picks
from floatline.variants.explorer import Explorer, Wanted


def option_usage(menu: Menu, explorer: Explorer, known: Sequence[Picks], search: Search) -> dict[str, Usage]:
    """Ask for variants unlike the ``known`` ones until there is none: one proof settles all that is left."""
    names = [option for options in menu.options.values() for option in options]
    never, always = set(names), set(names)
    fresh, proved = known, False
    while fresh and not proved:
        for picks in fresh:
            never.difference_update(full_names(picks))
            always.intersection_update(full_names(picks))
        if not never and not always:
            break
        status, fresh = explorer.witness(Wanted(sorted(never), sorted(always)), known, search)
        proved = status == "infeasible"
    usage: dict[str, Usage] = dict.fromkeys(names, "some")
    for name in never | always:
        usage[name] = "unknown" if not proved else "none" if name in never else "every"
    return usage
