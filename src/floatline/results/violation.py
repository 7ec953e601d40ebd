"""A broken rule."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Violation:
    """The kind of rule, a sentence that says how it is broken, and the tasks involved."""

    rule: str
    text: str
    tasks: tuple[str, ...] = ()
