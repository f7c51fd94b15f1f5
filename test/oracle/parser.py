"""Asks the installed AWS CLI what it makes of commands. Each is stopped just before it would be sent.

    parser.py examples     prints the CLI's documented examples, one JSON list of arguments a line
    parser.py commands     reads such lists, and prints for each "accepted" or the reason for rejecting it
    parser.py shorthand    reads JSON strings, and prints for each its parsed value, or null
"""
import contextlib
import glob
import io
import json
import os
import re
import shlex
import sys

import awscli.clidriver
import awscli.customizations.commands
import awscli.shorthand
import botocore.client
import botocore.hooks
import botocore.loaders


class Accepted(BaseException):
    pass


def examples():
    for path in sorted(glob.glob(os.path.join(os.path.dirname(awscli.__file__), "examples", "*", "**", "*.rst"), recursive=True)):
        text = re.sub(r"[\\^][ \t]*\n", " ", open(path, encoding="utf-8").read())
        for match in re.finditer(r"^[ \t]+aws ((?:[^\n'\"]|'[^']*'|\"(?:[^\"\\]|\\.)*\")+)", text, re.M):
            with contextlib.suppress(ValueError):
                words = shlex.split(match.group(1))
                if not any(re.search(r"fileb?://|\$[\w({]|`|^[|>]", word) for word in words):
                    yield words


def stop_before_sending():
    def accept(*_, **__):
        raise Accepted

    def load(self, path, known={}, original=botocore.loaders.JSONFileLoader.load_file):
        if path not in known:
            known[path] = original(self, path)
        return known[path]

    def remember(owner, name):
        original, known = getattr(owner, name), {}
        setattr(owner, name, lambda self, *a, **k: known[a] if a in known else known.setdefault(a, original(self, *a, **k)))

    botocore.client.BaseClient._make_request = accept
    botocore.loaders.JSONFileLoader.load_file = load
    botocore.hooks.accepts_kwargs = lambda _: True
    remember(botocore.hooks.EventAliaser, "_alias_event_name")
    remember(botocore.loaders.Loader, "list_available_services")

    # The CLI's own commands do their work, on files too, once their arguments are parsed.
    def disarm(kind):
        for child in kind.__subclasses__():
            if "_run_main" in vars(child) and not child.SUBCOMMANDS and child.NAME != "wait":
                child._run_main = accept
            disarm(child)

    disarm(awscli.customizations.commands.BasicCommand)


def verdict(words):
    said = io.StringIO()
    try:
        with contextlib.redirect_stderr(said), contextlib.redirect_stdout(said):
            code = awscli.clidriver.create_clidriver().main(words)
    except Accepted:
        return "accepted"
    except SystemExit as stop:
        code = stop.code
    return "accepted" if code == 0 else " ".join(said.getvalue().split())[-300:] or "rejected"


def shorthand(text):
    with contextlib.suppress(awscli.shorthand.ShorthandParseError):
        return awscli.shorthand.ShorthandParser().parse(text)


if sys.argv[1] == "examples":
    answers = examples()
else:
    stop_before_sending()
    inputs = [json.loads(line) for line in sys.stdin]  # All at once, since some commands read stdin too.
    answers = map(verdict if sys.argv[1] == "commands" else shorthand, inputs)
for answer in answers:
    print(json.dumps(answer))
