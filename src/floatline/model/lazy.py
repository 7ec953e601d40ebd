"""Public names that load on first use, so that one question does not pay for the others' imports."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module


def lazy_names(
    package: str, homes: Mapping[str, Sequence[str]], public: Sequence[str]
) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """A package's ``__getattr__`` and ``__dir__``. ``homes`` lists the names of each module of floatline."""

    def load(name: str) -> object:
        for home, names in homes.items():
            if name in names:
                return getattr(import_module(f"floatline.{home}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load, lambda: list(public)
