"""A program written against a release keeps working: things may be added, and none taken away."""

import pytest

from tests.release import describe
from tests.release.record import recorded

NAMES, COMMANDS = recorded("names"), recorded("commands")
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(released, today):
    """The ways in which a call that fitted the released parameters would now fail or differ."""
    by_name = {each["name"]: each for each in today}
    for place, old in enumerate(released):
        if old["kind"].startswith("VAR"):
            new = next((each for each in today if each["kind"] == old["kind"]), None)
        else:
            new = by_name.get(old["name"])
        if new is None:
            yield f"{old['name']} is gone"
        elif old["kind"] in BY_POSITION and (new["kind"], today.index(new)) != (old["kind"], place):
            yield f"{old['name']} has moved"
        elif "default" in old and new.get("default", ...) != old["default"]:
            yield f"{old['name']} has another default"
    for new in today:
        is_needed = "default" not in new and not new["kind"].startswith("VAR")
        if is_needed and new["name"] not in {each["name"] for each in released}:
            yield f"{new['name']} is new and has no default"


@pytest.mark.parametrize(
    ("today", "found"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, []),
        (lambda a: 0, ["b is gone"]),
        (lambda a, c=0, b=1: 0, ["b has moved"]),
        (lambda a, b=2: 0, ["b has another default"]),
        (lambda a, b=1, *, c: 0, ["c is new and has no default"]),
    ],
)
def test_a_break_is_told_from_an_addition(today, found):
    assert list(breaks(describe.parameters(lambda a, b=1: 0), describe.parameters(today))) == found


@pytest.mark.parametrize("name", NAMES)
def test_a_released_name_takes_the_same_arguments(name):
    today = describe.signature(name)
    assert list(breaks(NAMES[name] or [], today if NAMES[name] is not None else [])) == []


@pytest.mark.parametrize("name", COMMANDS)
def test_a_released_command_takes_the_same_arguments_and_flags(name):
    released, today = COMMANDS[name], describe.commands()[name]
    old, new = (dict(enumerate(each["arguments"])) | each["flags"] for each in (released, today))
    for key, option in old.items():
        assert new[key]["takes_value"] == option["takes_value"], key
        assert option["required"] or new[key]["default"] == option["default"], key
        assert not new[key]["choices"] or set(new[key]["choices"]) >= set(option["choices"]), key
    needed = {key for key, option in new.items() if option["required"]}
    assert needed <= {key for key, option in old.items() if option["required"]}
