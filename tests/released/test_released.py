"""Programs and files made for a release keep working. The surface may grow, and never shrinks."""

import json

import pytest

import floatline
from tests.support import released
from tests.support.released import RELEASED


def recorded(name):
    return json.loads((RELEASED / name).read_text())


def test_every_name_takes_the_calls_that_it_took():
    today = released.names()
    for name, before in recorded("names.json").items():
        assert set(before.get("members", ())) <= set(today[name].get("members", ())), name
        old, new = before.get("parameters", []), today[name].get("parameters", [])
        positional = [item for item in old if item[1] != "KEYWORD_ONLY"]
        assert new[: len(positional)] == positional, name
        assert all(item in new for item in old), name
        required = [item for item in new if item[2] is None and not item[1].startswith("VAR")]
        assert all(item in old for item in required), name


def test_every_command_keeps_its_flags():
    today = released.flags()
    for command, flags in recorded("flags.json").items():
        assert set(flags) <= set(today[command]), command


@pytest.mark.parametrize("question", recorded("keys.json"))
def test_every_answer_keeps_its_keys(question):
    assert set(recorded("keys.json")[question]) <= set(released.json_keys(question))


def holds(new, old):
    if isinstance(old, dict):
        return all(key in new and holds(new[key], item) for key, item in old.items() if key != "format")
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("path", sorted((RELEASED / "saved").iterdir()), ids=lambda path: path.name)
def test_a_saved_project_opens_whole(path, tmp_path):
    floatline.write(floatline.read(path), tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text()), json.loads(path.read_text()))
