"""Runs one command, with streams of its own that are kept in memory."""
import contextlib
import hashlib
import io
import json
import os
import sys
import traceback

import awscli.clidriver
import botocore.session

from . import credentials, drivers, turns


class Output(io.BytesIO):
    def close(self):
        """Some commands close their output, which is still to be read."""


def streams_for(request):
    text = [io.TextIOWrapper(Output(), "utf-8", errors, write_through=True) for errors in ("strict", "backslashreplace")]
    # On Windows, a prompt goes to the console only if stdin is the process's own.
    given = io.TextIOWrapper(io.BytesIO(request.get("stdin", "").encode()), "utf-8")
    return [sys.__stdin__ if request.get("exportsCredentials") else given, *text]


def exit_code():
    try:
        return awscli.clidriver.main() or 0
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except turns.Cancelled:
        return 1
    except Exception:
        traceback.print_exc()
        return 1


def run(request):
    streams = streams_for(request)
    buffers = [stream.buffer for stream in streams[1:]]
    with turns.Command(request, streams) as command, drivers.reusing(command):
        code = exit_code()
        exported = credentials.export(command) if request.get("exportsCredentials") else None
    stdout, stderr = (buffer.getvalue().decode(errors="replace") for buffer in buffers)
    return {"code": code, "stdout": stdout, "stderr": stderr, "credentials": exported}


def prepare_next(request):
    # Whatever fails here fails again in the next command, which reports it.
    with turns.Command(request, streams_for({})) as command, contextlib.suppress(Exception):
        drivers.make_ahead(command)


def preload(request, service):
    """Loads a service's model, as its first command would."""
    with turns.Command({**request, "argv": [service]}, streams_for({})), contextlib.suppress(Exception):
        drivers.new_driver()._get_command_table()[service]._get_command_table()


def profile_chain(config, name):
    """The settings of a profile, and of those from which it gets its credentials."""
    chain = {}
    while name and name not in chain:
        chain[name] = config["profiles"].get(name, {})
        name = chain[name].get("source_profile")
    return list(chain.values())


def describe_configuration(profile):
    session = botocore.session.Session(profile=profile)
    config = session.full_config
    chain = profile_chain(config, profile or session.profile or "default")
    plugins = config.get("plugins", {})
    # Version 2 loads no plugin unless it is given their folder.
    if plugins and (awscli.__version__.startswith("1.") or "cli_legacy_plugin_path" in plugins):
        return {"objection": "the CLI has plugins"}
    if chain[0].get("cli_history") == "enabled":
        return {"objection": "the CLI keeps a history"}
    has_keys = not profile and os.environ.get("AWS_ACCESS_KEY_ID")
    may_prompt = not has_keys and any("credential_process" in one or {"mfa_serial", "role_arn"} <= set(one) for one in chain)
    return {"signIn": hashlib.sha256(json.dumps(chain).encode()).hexdigest() if may_prompt else None}


def inspect(request):
    """`objection`: why commands need a process each. `signIn` names settings under which signing in may ask for input."""
    with turns.Command(request, streams_for(request)):
        try:
            return describe_configuration(request.get("profile"))
        except Exception:
            return {"objection": "the worker could not read the configuration"}
