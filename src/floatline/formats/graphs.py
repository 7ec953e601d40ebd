"""Projects to and from networkx graphs, whose attributes are the keys of the project file."""

import json
from collections.abc import Mapping
from dataclasses import is_dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from floatline.formats import native
from floatline.formats.native_schema import stored_fields
from floatline.formats.source import Source
from floatline.model.errors import InputError
from floatline.model.project import Link, Project, Task
from floatline.results.base import listing
from floatline.results.notebook import notebook_package


def to_networkx(project: Project) -> Any:
    """A ``MultiDiGraph`` with a node for each task and an edge for each link, keyed by its position.

    The graph's own attributes hold the rest, so that ``from_networkx`` gives back an equal project.

    >>> graph = to_networkx(Project((Task("dig", 3), Task("pour", 2)), (Link("dig", "pour", lag=1),)))
    >>> graph.nodes["dig"], list(graph.edges(data=True))
    ({'duration': 3}, [('dig', 'pour', {'type': 'FS', 'lag': 1})])
    """
    document = _plain(project)
    graph = notebook_package("networkx").MultiDiGraph()
    graph.add_nodes_from((task.pop("id"), task) for task in document.pop("tasks"))
    graph.add_edges_from(
        (link.pop("from"), link.pop("to"), position, {"type": "FS", "lag": 0} | link)
        for position, link in enumerate(document.pop("links", ()))
    )
    graph.graph.update(document)
    return graph


def from_networkx(graph: Any) -> Project:
    """The project of a directed graph. Each node needs a ``duration``, and its id is the node as text.

    Attributes that a project has no key for are named in its ``notes``.

    >>> import networkx
    >>> graph = networkx.DiGraph([(1, 2)])
    >>> networkx.set_node_attributes(graph, {1: 3, 2: 0.5}, "duration")
    >>> [(task.id, task.duration) for task in from_networkx(graph).tasks]
    [('1', 3), ('2', Fraction(1, 2))]
    """
    if not isinstance(graph, notebook_package("networkx").DiGraph):
        raise InputError(f"from_networkx takes a DiGraph or a MultiDiGraph, not {type(graph).__name__}")
    unread: dict[str, None] = {}

    def record(owner: type, attributes: Mapping[Any, Any], own: dict[str, Any]) -> dict[str, Any]:
        known = {key: value for key, value in attributes.items() if key in stored_fields(owner)}
        unread.update((repr(key), None) for key in attributes if key not in known or key in own)
        return known | own

    tasks = [record(Task, data, {"id": str(node)}) for node, data in graph.nodes(data=True)]
    links = [record(Link, data, {"from": str(one), "to": str(other)}) for one, other, data in _edges(graph)]
    try:
        text = json.dumps(record(Project, graph.graph, {"tasks": tasks, "links": links}), default=_encoded)
    except (TypeError, ValueError) as error:
        raise InputError(f"an attribute of the graph cannot be read: {error}") from None
    project = native.read(Source("", text.encode()))
    if not unread:
        return project
    return replace(project, notes=(*project.notes, f"Attributes not read: {listing(list(unread), 20)}."))


def _edges(graph: Any) -> list[tuple[Any, Any, Any]]:
    if not graph.is_multigraph():
        return list(graph.edges(data=True))
    edges = sorted(graph.edges(keys=True, data=True), key=lambda e: e[2] if isinstance(e[2], int) else 0)
    return [(one, other, data) for one, other, _, data in edges]


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return dict(value)
    if not is_dataclass(value):
        return value
    members = ((key, getattr(value, f.name), f.default) for key, f in stored_fields(value.__class__).items())
    return {key: _plain(item) for key, item, default in members if item != default}


def _encoded(value: Any) -> Any:
    if isinstance(value, Fraction | Decimal):
        return str(value)
    if isinstance(value, date):
        return value.isoformat()
    if is_dataclass(value) or isinstance(value, Mapping):
        return _plain(value)
    if hasattr(value, "tolist"):  # NumPy's scalars and arrays
        return value.tolist()
    raise TypeError(f"{value!r:.40} is not a number, a date, text, a list or a dict")
