"""Turns the sheets that P6 and Jira export into ordinary tables. Rows keep their numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from floatline.formats.tables.blocks import Sheet, trimmed
from floatline.formats.tables.headers import block_columns, task_columns
from floatline.formats.tables.vocabulary import by_word, fold
from floatline.results.base import Note

_DEPTH = 12
_P6_KEYS = {"task_code", "pred_task_id", "rsrc_id", "rsrc_short_name"}
# In P6's sheets of links and assignments these hold codes, whatever language the titles are in.
_P6_TITLES = {"pred_task_id": "Predecessor", "rsrc_id": "Resource ID", "pred_type": "Relationship type"}
_JIRA = by_word(
    {
        "ID": "issue key, work item key, vorgangsschlüssel, clave de incidencia, clave de la incidencia,"
        "clé de ticket, clé du ticket, chave da item, chave do item, chiave ticket,"
        "ключ проблемы, ключ задачи",
        "Name": "summary, zusammenfassung, resumen, résumé, resumo, riepilogo, тема",
        "Duration": "original estimate, ursprüngliche schätzung, estimación original, estimation originale,"
        "estimation d'origine, estimativa original, stima originale, первоначальная оценка",
        "number": "issue id, work item id, vorgangs-id, id de la incidencia, id de ticket, id da item",
        "Parent": "parent, parent id",
    }
)
_JIRA_LINK = re.compile(r"[(（](?:blocks?|blocker|blockiert|bloque(?:a|ia)?|blocca)[)）]", re.IGNORECASE)
_INWARD = re.compile(r"inward|eingehend|entrant|entrada|interno|входящ", re.IGNORECASE)
_OUTWARD = re.compile(r"outward|ausgehend|saliente|sortant|salida|saída|externo|исходящ", re.IGNORECASE)


def as_ordinary(sheet: Sheet, notes: list[str]) -> Sheet:
    """The sheet under one header that the reader knows. What is assumed goes into ``notes``."""
    for at, (first, second) in enumerate(pairwise(map(trimmed, sheet.rows[:_DEPTH]))):
        above = sheet.rows[:at]
        if not _P6_KEYS.isdisjoint(first) and _are_titles(first, second):
            pairs = zip_longest(first, second, fillvalue="")
            header = [_p6_title(field, title, "pred_task_id" in first) for field, title in pairs]
            return replace(sheet, rows=[*above, [], header, *sheet.rows[at + 2 :]])
        meanings = [_JIRA.get(fold(title[:100]), "") for title in first]
        if "ID" in meanings and "Duration" in meanings:
            return replace(sheet, rows=[*above, *_jira_rows(first, meanings, sheet.rows[at + 1 :], notes)])
    return sheet


def _are_titles(fields: Sequence[str], cells: Sequence[str]) -> bool:
    # P6 writes its database's field names, and under them the titles that the user sees.
    keys = [cell for field, cell in zip(fields, cells) if field in _P6_KEYS or field.endswith("_hr_cnt")]
    return all(keys) and any(c for c in cells if not c.isalnum()) and not re.search(r"\d", "".join(keys))


def _p6_title(field: str, title: str, lists_links: bool) -> str:
    title = title.removeprefix("(*)")
    if field == "task_id":
        return "Successor" if lists_links else "Activity ID"
    if field in _P6_TITLES:
        return _P6_TITLES[field]
    unit = re.search(r"\(\w+\)$", title)
    bare = field.removesuffix("_hr_cnt") + (unit[0] if unit else "")
    wanted, shown = (
        [c.role for c in (block_columns([t], "links") if lists_links else task_columns([t]))]
        for t in (bare, title)
    )
    return bare if wanted and wanted != shown else title or field


def _jira_rows(
    header: list[str], meanings: list[str], rows: Sequence[Sequence[str]], notes: list[str]
) -> list[Sequence[str]]:
    for index, (title, meaning) in enumerate(zip(header, meanings)):
        if meaning not in ("", "number"):
            header[index] = meaning
        elif _JIRA_LINK.search(title) and (_INWARD.search(title) or _OUTWARD.search(title)):
            header[index] = "Predecessors" if _INWARD.search(title) else "Successors"
        elif task_columns([title]) and task_columns([title])[0].role in ("id", "name", "remaining"):
            header[index] = f"Jira's {title}"
    cells = [[*trimmed(row), *[""] * (len(header) - len(row))] for row in rows]
    key, number = meanings.index("ID"), meanings.index("number" if "number" in meanings else "ID")
    keys = {row[number]: row[key] for row in cells}
    in_seconds = False
    for index, meaning in enumerate(meanings):
        for row in cells if meaning in ("Duration", "Parent") else ():
            if meaning == "Parent":  # It names an issue by its number, and an epic is often not exported.
                row[index] = keys.get(row[index], row[index] if row[index] in keys.values() else "")
            elif row[index][:1].isdigit() and row[index][-1].isdigit():
                row[index], in_seconds = f"{row[index]} sec", True
    if in_seconds:
        notes.append(Note("Jira's estimates are seconds of work, and are read as durations.", routine=True))
    return [header, *cells]
