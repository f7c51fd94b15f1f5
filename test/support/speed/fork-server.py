"""Loads AWS CLI v1 once, and forks a process for each warm worker that `fork-client.py` asks for.

A fork runs the product's own worker script, with the client's streams, arguments, folder and environment. No command
ever runs in this process, so nothing carries over from one worker to the next.
"""
import fcntl
import gc
import marshal
import os
import runpy
import select
import signal
import socket
import sys

gc.disable()

import awscli.clidriver  # noqa: E402
import botocore.hooks  # noqa: E402
import botocore.loaders  # noqa: E402

# Those that the tests use most. A worker loads any other for itself.
SERVICES = "sts sqs sns s3 ec2 iam ssm secretsmanager kms dynamodb lambda logs events cloudwatch rds elbv2 ecs".split()


def preload():
    """Works out ahead the results that a worker shares between its own commands. A fork adds none to these."""
    server = os.getpid()

    def remember(owner, name, key=lambda _: None):
        method, known = getattr(owner, name), {}

        def remembered(self, *args, **kwargs):
            index = (key(self), args, tuple(kwargs.items()))
            result = known.get(index) or method(self, *args, **kwargs)
            if os.getpid() == server:
                known[index] = result
            return result

        setattr(owner, name, remembered)

    remember(botocore.loaders.JSONFileLoader, "load_file")
    remember(botocore.loaders.Loader, "list_available_services", lambda loader: tuple(loader.search_paths))
    remember(botocore.hooks.EventAliaser, "_alias_event_name")
    session = awscli.clidriver.create_clidriver().session
    session.get_data("cli")
    session.get_available_services()
    for service in SERVICES:
        client = session.create_client(service, region_name="us-east-1")
        # These load the paginators and the waiters.
        client.can_paginate(next(iter(client.meta.method_to_api_mapping)))
        client.waiter_names


def die_with(client):
    """The product knows only the client's process id. When that process ends, the kernel kills this one."""
    fcntl.fcntl(client, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(client, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(client, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([client], [], [], 0)[0]:
        os._exit(1)


def become_worker(client):
    # A worker ends by killing its process group.
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    _, (*streams, lifeline), _, _ = socket.recv_fds(client, 1, 4)
    die_with(lifeline)
    for fd, stream in enumerate(streams):
        os.dup2(stream, fd)
        os.close(stream)
    sys.argv, cwd, env = marshal.load(client.makefile("rb"))
    os.chdir(cwd)
    # The CLI set this variable when it was imported.
    env["AWS_DATA_PATH"] = os.environ["AWS_DATA_PATH"]
    os.environ.clear()
    os.environ.update(env)
    runpy.run_path(sys.argv[0], run_name="__main__")


preload()
gc.collect()
gc.freeze()
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
server = socket.create_server(sys.argv[1], family=socket.AF_UNIX)
print("ready", flush=True)
# Stdin closes when the test run ends, however it ends.
while sys.stdin not in select.select([server, sys.stdin], [], [])[0]:
    with server.accept()[0] as connection:
        if os.fork() == 0:
            try:
                server.close()
                become_worker(connection)
            finally:
                os._exit(1)
