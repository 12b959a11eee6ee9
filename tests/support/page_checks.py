"""What can be checked in a page without running it."""

import ast
import io
import re
import shlex
import tempfile
import tomllib
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import typer

from fleet_bench.cli import app
from fleet_bench.cli.options import parse_overrides
from fleet_bench.cli.plan import TEMPLATE
from fleet_bench.jobs.agent_specs import check_settings
from fleet_env import InputError, load_scenario
from fleet_env.scenarios.loading import BUILT_IN
from tests.support.page_runner import never_run
from tests.support.pages import CONTRIBUTING, ROOT, read_page
from tests.support.shell import commands_of, our_arguments

# `bash` or `py` is left out, since such a block would escape being run.
LANGUAGES = {"sh", "python", "toml", "text", "json", "bibtex"}
PLACEHOLDER = re.compile(r"[A-Z][A-Z_]*")
STAND_IN = "1"  # which is a valid number, name and path


def faults_of(path):
    page = read_page(path)
    checks = [(block.line, _check_block, block) for block in page.blocks if path != CONTRIBUTING]
    checks += [(line, _check_inline_code, code) for line, code in page.inline_code]
    checks += [(line, _check_link, path, target) for line, target in page.links]
    faults = []
    for line, check, *arguments in checks:
        try:
            check(*arguments)
        except Exception as error:
            cause = error.format_message() if hasattr(error, "format_message") else error
            faults.append(f"{path.name}, line {line}: {cause}")
    return faults


def _check_block(block):
    is_directive = block.language.startswith("{")
    assert is_directive or block.language in LANGUAGES, f"give a language of {sorted(LANGUAGES)}"
    if block.language == "python":
        ast.parse(block.code)
    elif block.language == "toml":
        _check_toml(block.code)
    elif block.language == "sh":
        for words in commands_of(block.code):
            _check_command(words, is_whole=True)
        unfit = [] if block.is_marked else never_run(block.code)
        assert not unfit, f"a test cannot run {unfit}, so mark the block as not run"


def _check_toml(code):
    values = tomllib.loads(code)
    if "base" in values or {"days", "aircraft"} <= values.keys():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "scenario.toml").write_text(code, "utf-8")
            check_settings(load_scenario(Path(folder, "scenario.toml")))


def _check_inline_code(code):
    if code.startswith("--set "):
        _check_overrides(None, re.findall(r"--set (\S+)", " ".join(shlex.split(code))))
    elif re.match(r"(fleet-env|python|make) ", code):
        for words in commands_of(code):
            _check_command(words, is_whole=False)


def _check_command(words, is_whole):
    if words[0] == "make":
        targets = re.findall(r"^([\w-]+):(?!=)", (ROOT / "Makefile").read_text(), re.M)
        for word in words[1:]:
            assert "=" in word or word in targets, f"make has no target {word}"
    elif words[:2] == ["python", "-m"] and (ROOT / words[2].split(".")[0]).is_dir():
        module = ROOT / words[2].replace(".", "/")
        found = module.with_suffix(".py").exists() or (module / "__main__.py").exists()
        assert found, f"there is no module {words[2]}"
    elif (arguments := our_arguments(words)) is not None:
        arguments = [STAND_IN if PLACEHOLDER.fullmatch(x) else x for x in arguments if x != "..."]
        values = _parse(arguments, is_whole)
        scenario = values.get("scenario")
        for name in [scenario, *(values.get("scenarios") or [])]:
            is_name = name not in (None, STAND_IN) and not Path(name).suffix
            assert not is_name or name in BUILT_IN, f"there is no scenario {name}"
        if values.get("overrides"):
            _check_overrides(scenario, values["overrides"])


@cache
def _command_line():
    return typer.main.get_command(app)


def _parse(arguments, is_whole):
    """The command's values. Prose may name a command without its arguments."""
    command = _command_line()
    while hasattr(command, "commands") and arguments and not arguments[0].startswith("-"):
        name, *arguments = arguments
        assert name in command.commands, f"there is no command {name}"
        command = command.commands[name]
    if not (arguments or is_whole):
        return {}
    try:
        with redirect_stdout(io.StringIO()):
            return command.make_context("fleet-env", arguments).params
    except typer.Exit:  # after --help or --version
        return {}
    except typer.BadParameter as error:
        if is_whole or not error.format_message().startswith("Missing"):
            raise
        return {}


def _check_overrides(scenario, assignments):
    """Without a built-in scenario to try them on, they have to suit some scenario."""
    overrides = parse_overrides([x for x in assignments if not PLACEHOLDER.match(x)])
    errors = []
    for each in [scenario] if scenario in BUILT_IN else [*BUILT_IN, TEMPLATE / "scenario.toml"]:
        try:
            return check_settings(load_scenario(each, **overrides))
        except InputError as error:
            if str(error).startswith(str(TEMPLATE)) and ".csv" in str(error).split(":")[0]:
                return None  # the keys were taken, and name a column of the reader's own table
            if "cannot read it" in str(error):
                return None  # they name a file that the page makes as it runs
            errors.append(error)
    raise errors[0]


def _check_link(path, target):
    link = urlsplit(target)
    if link.scheme:
        return
    file = (path.parent / unquote(link.path)).resolve() if link.path else path
    assert file.exists(), f"{target} leads to no file"
    if link.fragment and file.suffix == ".md":
        assert unquote(link.fragment) in read_page(file).anchors, f"{target} leads to no heading"
