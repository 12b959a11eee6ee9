"""The checks and the runner notice each kind of mistake."""

import pytest

from tests.support.page_checks import faults_of
from tests.support.page_runner import run_page

MARK = "<!-- not run: too long -->\n"


def block(language, code):
    return f"```{language}\n{code}\n```\n"


@pytest.fixture
def page(tmp_path):
    def write(*parts):
        (tmp_path / "page.md").write_text("# A `title`, twice\n\n" + "\n".join(parts))
        return tmp_path / "page.md"

    return write


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (block("", "ls"), "give a language"),
        (block("bash", "ls"), "give a language"),
        ("    indented code", "give a language"),
        (block("sh", "pip install ."), "mark the block"),
        (block("sh", "python -m venv .venv"), "mark the block"),
        ("<!-- not run: -->\n" + block("sh", "make test"), "mark the block"),
        (MARK + block("sh", "make tests"), "no target tests"),
        (MARK + block("sh", "fleet-env benchmark"), "Missing argument"),
        (MARK + block("sh", "fleet-env benchmark cooling \\\n  --episode 3"), "--episode"),
        (MARK + block("sh", "ls && A=1 python train.py cooling --steps many > log"), "--steps"),
        (MARK + block("sh", "for s in cooling wings; do\n fleet-env tune $s\ndone"), "wings"),
        (MARK + block("sh", "fleet-env leaderboard cooling wings"), "no scenario wings"),
        (MARK + block("python", "print("), "never closed"),
        (block("toml", "spares ="), "Invalid value"),
        (block("toml", 'base = "engines"\nspare = 2'), "unknown key 'spare'"),
        ("`fleet-env rul guess`", "no command guess"),
        ("`python train.py ... --sed N`", "--sed"),
        ("`python -m benchmarks.nothing`", "no module"),
        ("`fleet-env plan cooling --set costs.leese=0`", "unknown key 'costs.leese'"),
        ("`fleet-env plan mine.toml --set costs.leese=0`", "unknown key"),
        ("`--set agents.alarm.treshold=40`", "treshold"),
        ("| a |\n| - |\n| [b](other.md) |", "no file"),
        ("![a picture](missing.png)", "no file"),
        ("[a](page.md#a-title)", "no heading"),
    ],
)
def test_a_mistake_is_found(page, text, cause):
    (fault,) = faults_of(page(text))
    assert cause in fault


def test_a_sound_page_has_no_faults(page):
    prose = "`fleet-env plan`, `fleet-env --help`, `fleet-env tune SCENARIO --seed N`"
    links = "[a](#a-title-twice) [b](page.md#a-title-twice-1) [c](https://example.org/#c)"
    assert not faults_of(page("## A title twice", prose, links, MARK + block("sh", "make test")))


@pytest.mark.parametrize(
    "script",
    ["fleet-env plan missing.toml", "python train.py wings", "ls missing", "false | cat\ntrue"],
)
def test_a_command_that_fails_fails_its_page(page, tmp_path, script):
    with pytest.raises(AssertionError, match=r"page\.md, line 3"):
        run_page(page(block("sh", script)), tmp_path)


def test_python_that_fails_is_traced_to_its_line_of_the_page(page, tmp_path):
    with pytest.raises(ZeroDivisionError) as error:
        run_page(page(block("python", "x = 0\n1 / x")), tmp_path)
    assert error.traceback[-1].lineno + 1 == 5


def test_blocks_share_their_folder_and_names_and_marked_ones_are_left_out(page, tmp_path):
    path = page(
        block("python", "# mine.py\nsize = 2"),
        block("sh", "fleet-env new buses  # a comment\ncp examples/one_engine.toml buses"),
        MARK + block("python", "size = 100"),
        block("python", "import mine\nsize += mine.size"),
    )
    assert run_page(path, tmp_path)["size"] == 4
    assert {"scenario.toml", "one_engine.toml"} < {x.name for x in (tmp_path / "buses").iterdir()}
