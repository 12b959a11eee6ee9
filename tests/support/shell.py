"""Just enough of the shell's grammar to find the commands in a page."""

import re
import shlex

SEPARATORS = {";", "&&", "||", "|", "&", "(", ")"}
KEYWORDS = {"do", "done", "then", "else", "fi", "time"}


def lines_of(script):
    """The words of each line that has any, with operators as words and comments dropped."""
    found = []
    for line in script.replace("\\\n", " ").splitlines():
        lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
        lexer.whitespace_split = True
        found.append(list(lexer))
    return [words for words in found if words]


def commands_of(script):
    """Each simple command, once for each value of a loop's variable, without redirections."""
    commands, loop = [], ("", [""])
    script = re.sub(r"(<<-? *'?(\w+)'?.*\n)(?:.*\n)*?\2\n", r"\1", script)  # here-documents
    for line in lines_of(script):
        words = []
        for word in [*line, ";"]:
            if word not in SEPARATORS:
                if words or not (word in KEYWORDS or re.match(r"\w+=", word)):
                    words.append(word)
                continue
            end = next((at for at, each in enumerate(words) if each[:1] in ("<", ">")), None)
            if words[:1] == ["for"]:
                loop = f"${words[1]}", words[3:]
            elif words and loop[0] and loop[0] in " ".join(words):
                commands += [[x.replace(loop[0], value) for x in words[:end]] for value in loop[1]]
            elif words:
                commands.append(words[:end])
            words = []
    return commands


def our_arguments(words):
    """What a command passes to `fleet-env`, or None if it is another program."""
    program = words[0].removeprefix(".venv/bin/")
    if program == "fleet-env":
        return words[1:]
    return ["train", *words[2:]] if [program, *words[1:2]] == ["python", "train.py"] else None
