"""Puts a conflict and its repairs into a planner's words."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from floatline.explain.conflict import Conflict
from floatline.explain.repairs import Repair, Repairs
from floatline.explain.rules import LIMITS, Atom, RuleSet
from floatline.explain.words import Words, day_text, size
from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Resource, Task
from floatline.network.working_time import instant
from floatline.results.base import Mend, Reason, Rule, listing

_MOST_TASKS_LISTED = 5
_MOST_CHANGES_LISTED = 3
_MOST_RULES_IN_A_SENTENCE = 6
_MOST_RULES_IN_A_LIST = 40
_CUT_SHORT = "The search for the conflict was cut short, so fewer rules may be enough."


class Messages:
    """Writes the reason for one impossible question."""

    def __init__(self, ruleset: RuleSet, words: Words) -> None:
        self.ruleset, self.network, self.project, self.words = (
            ruleset,
            ruleset.network,
            ruleset.network.project,
            words,
        )

    def reason(self, conflict: Conflict, repairs: Repairs) -> Reason:
        """The whole reason: the rules, how sure it is that none can be spared, and the repairs."""
        claims: dict[Atom, list[Task]] = defaultdict(list)
        for atom in conflict.atoms:
            if atom.task >= 0:
                claims[Atom(atom.kind, atom.at)].append(self.network.tasks[atom.task])
        rules = tuple(self._rule(atom, claims[atom]) for atom in conflict.atoms if atom.task < 0)
        named = {name for rule in rules for name in rule.tasks}
        tasks = tuple(task.id for task in self.project.tasks if task.id in named)
        mends = tuple(map(self._mend, repairs.found))
        opening, texts = self._opening(rules), self._listed(rules, _MOST_RULES_IN_A_SENTENCE)
        closing = [*([] if conflict.minimal else [_CUT_SHORT]), repair_text(mends, repairs.complete)]
        text = " ".join([opening, f"{'; '.join(texts)}.", *closing])
        lines = (opening, *(f"  - {rule}" for rule in self._listed(rules, _MOST_RULES_IN_A_LIST)), *closing)
        return Reason(text, tasks, rules, conflict.minimal, mends, lines)

    def _opening(self, rules: Sequence[Rule]) -> str:
        choices = ["options"] * self.network.has_options + ["alternatives"] * self.network.has_alternatives
        whichever = f", whichever {' and '.join(choices)} are chosen" if choices else ""
        now = self.project.data_date
        since = f" from the data date, {day_text(now, weekday=True)}" if now else ""
        subject = "This rule cannot hold" if len(rules) == 1 else "These rules cannot all hold"
        return f"{subject}{since}{whichever}:"

    def _listed(self, rules: Sequence[Rule], most: int) -> list[str]:
        texts = [rule.text for rule in rules]
        if len(rules) > most:
            limits = [rule for rule in rules if rule.kind in LIMITS][: most - 1]
            rest = [rule for rule in rules if rule not in limits]
            names = list(dict.fromkeys(self.words.task(name) for rule in rest for name in rule.tasks))
            more = f"{len(rest):,} {'more ' * bool(limits)}rules on {listing(names, 6)}"
            texts = [*(rule.text for rule in limits), more]
        return texts

    def _rule(self, atom: Atom, users: list[Task]) -> Rule:
        is_limit = atom.kind in LIMITS
        tasks = tuple(task.id for task in users) if is_limit else tuple(self.ruleset.tasks_of(atom))
        text = self._limit_text(atom, users) if is_limit else self._timing_text(atom)
        return Rule(atom.kind, text, tasks, self.ruleset.subject(atom))

    def _limit_text(self, atom: Atom, tasks: list[Task]) -> str:
        project, words = self.project, self.words
        if atom.kind == "deadline":
            names = listing([task.label for task in tasks])
            names += f", which lasts {self._length(tasks[0])}," if len(tasks) == 1 else ""
            return f"{names} must finish by the deadline, {words.time(project.deadline, True)}"
        if atom.kind == "budget":
            claims = _claims(tasks, [task.cost for task in tasks], "cost")
            crashing = " before crashing" * (any(self.network.steps) and any(task.crash for task in tasks))
            return f"the budget is {show(self.ruleset.budget)}{claims}{crashing}"
        if atom.kind == "capacity":
            crew = project.resources[atom.at]
            claims = _claims(tasks, [task.uses[crew.id] for task in tasks], "need")
            fixed = [task.label for task in tasks if self.network.fixed[self.network.tasks.index(task)]]
            staying = f" ({listing(fixed)} may not move)" if fixed else ""
            return f"{crew.name or crew.id} has a capacity of {self._capacity(crew)}{claims}{staying}"
        stock = project.stocks[atom.at]
        if atom.kind == "min":
            limit = f"fall below {show(stock.min)}"
            claims = _claims(tasks, [task.consumes[stock.id] for task in tasks], "take")
        else:
            limit = f"rise above {show(stock.max or 0)}"
            claims = _claims(tasks, [task.produces[stock.id] for task in tasks], "deliver")
        if not (stock.min <= stock.initial if atom.kind == "min" else stock.initial <= (stock.max or 0)):
            limit += f" (so some must {'come in' if atom.kind == 'min' else 'go out'} at the very start)"
        changes = [
            f"{'gains' if change.amount > 0 else 'loses'} {show(size(change.amount))} "
            f"at {words.time(change.at)}"
            for change in stock.changes
        ]
        changes = changes if len(changes) < 4 else ["has dated changes"]
        changes += filter(None, [self._begun(stock.id, atom.kind == "min")])
        facts = [f"opens at {show(stock.initial)}", *changes]
        return f"{stock.name or stock.id} {listing([*facts, f'may not {limit}'])}{claims}"

    def _begun(self, stock: str, taken: bool) -> str:
        """What work that has been done has taken from a stock, or delivered to it."""
        if self.network.axis is None:
            return ""
        tasks = self.project.tasks
        if taken:
            amount = sum(task.consumes.get(stock, 0) for task in tasks if task.actual_start)
            return f"has lost {show(amount)} to work that has started" if amount else ""
        amount = sum(task.produces.get(stock, 0) for task in tasks if task.actual_finish)
        return f"has gained {show(amount)} from finished work" if amount else ""

    def _capacity(self, crew: Resource) -> str:
        """``2``, or ``1 until Fri 05 Mar 2027, and then 0``."""
        if len(crew.changes) > _MOST_CHANGES_LISTED:
            levels = [crew.capacity, *(change.capacity for change in crew.changes)]
            return f"{show(min(levels))} to {show(max(levels))}, which changes over time"
        text = show(crew.capacity)
        for change in crew.changes:
            until = (
                self.words.day(instant(change.at), True)
                if isinstance(change.at, date)
                else self.words.time(change.at, True)
            )
            text += f" until {until}, then {show(change.capacity)}"
        return text

    def _length(self, task: Task) -> str:
        if any(self.network.steps) and task.crash:
            return f"at least {self.words.days(task.crash[-1].duration)}"
        return self.words.days(task.duration_left)

    def _timing_text(self, atom: Atom) -> str:
        words = self.words
        if atom.kind in ("link", "max_lag"):
            link = self.network.links[atom.at]
            return words.link(link, atom.kind == "max_lag") + (", if it uses that" if link.any else "")
        if atom.kind == "any":
            links = [self.network.links[at] for at in self.ruleset.groups[atom.at]]
            names = dict.fromkeys(words.task(link.predecessor) for link in links)
            return f"{words.task(links[0].successor)} waits for {' or '.join(names)}"
        task, on_dates = self.network.tasks[atom.at], self.network.axis is not None
        if on_dates and atom.kind == "not_before":
            cause = f", because of {begun}" if (begun := self._links_from_begun_work(task)) else ""
            return f"{task.label} may not start before {words.instant(self.ruleset.instant(atom))}{cause}"
        if on_dates and atom.kind == "not_after":
            return f"{task.label} must finish by {words.instant(self.ruleset.instant(atom), True)}"
        if atom.kind == "not_before":
            return f"{task.label} may not start before {words.time(task.not_before)}"
        if atom.kind == "not_after":
            return f"{task.label} must finish by {words.time(task.not_after, True)}"
        return f"{task.option} can be picked only if a predecessor of {task.label} is performed"

    def _links_from_begun_work(self, task: Task) -> str:
        """The network holds a lag from an actual date as a date. Names those of a task that has no other."""
        if task.not_before is not None or task.constraints or task.resume:
            return ""
        lagged = {
            (link.predecessor, link.type[0])
            for link in self.project.links
            if link.successor == task.id and link.lag > 0
        }
        names = [
            other.label
            for other in self.project.tasks
            if (other.actual_start and (other.id, "S") in lagged)
            or (other.actual_finish and (other.id, "F") in lagged)
        ]
        return f"its lag from {' or '.join(names)}" if names else ""

    def _mend(self, repair: Repair) -> Mend:
        atom, ticks, least = repair
        tasks, amount = tuple(self.ruleset.tasks_of(atom)), self.ruleset.amount(atom, ticks)
        text = self._repair_text(atom, amount)
        if self.network.axis is not None and atom.kind in ("deadline", "not_before", "not_after"):
            text = self._new_date(
                atom, amount, self.words.day(self.ruleset.instant(atom, ticks), atom.kind != "not_before")
            )
        return Mend(atom.kind, text, amount, least, tasks, self.ruleset.subject(atom))

    def _new_date(self, atom: Atom, amount: Number, day: str) -> str:
        """Another calendar may work on a day that the main one does not count."""
        if atom.kind == "deadline":
            return (
                f"allow {self.words.days(amount, 'more')} (until {day})" if amount else f"allow until {day}"
            )
        task = self.network.tasks[atom.at]
        if atom.kind == "not_before" and (links := self._links_from_begun_work(task)):
            return f"let {task.label} start on {day}, by easing {links}"
        act = "start" if atom.kind == "not_before" else "finish"
        return f"let {task.label} {act} on {day}"

    def _repair_text(self, atom: Atom, amount: Number) -> str:
        project, words, by = self.project, self.words, show(amount)
        if atom.kind == "deadline":
            until = "" if self.network.axis else words.date(as_number(project.deadline or 0) + amount, True)
            return f"allow {words.days(amount, 'more')}{until and f' (until {until})'}"
        if atom.kind == "budget":
            return f"raise the budget by {by}"
        if atom.kind == "capacity":
            crew = project.resources[atom.at]
            return f"raise the capacity of {crew.name or crew.id} by {by}"
        if atom.kind in ("min", "max"):
            stock = project.stocks[atom.at]
            if stock.max is None:
                return f"open {stock.name or stock.id} with {by} more"
            change = "lower the minimum" if atom.kind == "min" else "raise the maximum"
            return f"{change} of {stock.name or stock.id} by {by}"
        *before, task = map(words.task, self.ruleset.tasks_of(atom))
        days, link = words.days(amount), f"from {' or '.join(before) or task} to {task}"
        return {
            "not_before": f"let {task} start {days} sooner",
            "not_after": f"let {task} finish {days} later",
            "condition": f"make {task} unconditional",
            "max_lag": f"lengthen the maximum lag {link} by {days}",
        }.get(atom.kind, f"shorten the lag {link} by {days}")


def repair_text(mends: Sequence[Mend], complete: bool) -> str:
    """One sentence on the repairs. Changes to links are offered only where no limit or date will do."""
    if not mends:
        if complete:
            return "No change to one rule mends it, as there are further conflicts."
        return "No change to one rule that mends it was found in the time."
    offered = [mend for mend in mends if mend.kind not in ("link", "any")] or mends
    texts = [mend.text + ("" if mend.least else " (less may do)") for mend in offered]
    return f"To mend it, {', or '.join(texts)}."


def _claims(tasks: Sequence[Task], amounts: Sequence[Number], verb: str) -> str:
    if not tasks:
        return ""
    if len(tasks) > _MOST_TASKS_LISTED:
        names = listing([task.label for task in tasks], _MOST_TASKS_LISTED)
        if verb == "need":
            return f", which {names} share"
        rivals = ", counting every option" * any(task.option for task in tasks)
        return f", while {names} {verb} {show(sum(amounts))} in all{rivals}"
    return f", while {listing([f'{task.label} {verb}s {show(n)}' for task, n in zip(tasks, amounts)])}"
