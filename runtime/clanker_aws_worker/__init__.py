"""Keeps the user's AWS CLI loaded, and runs one command for each line of JSON on stdin.

Every change gets a new driver and session, as it would in a new process, so no setting or client carries over.
A frozen CLI holds only the standard modules that it uses itself, so nothing here may import others.
`src/providers/aws/run/worker.ts` is the other half.
"""
import gc
import json
import os
import queue
import signal
import threading
import time

# Collecting takes as long as half a command, so it waits for a pause, or for this many commands.
IDLE_SECONDS = 0.2
MOST_UNCOLLECTED = 16
PRELOAD_PAUSE_SECONDS = 0.1


def end():
    """Nothing may be sent on behalf of a parent that is gone. On the terminal, the process group is the parent's."""
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def take_streams():
    """The pipes to the parent move to other descriptors, so that nothing which a command starts can use them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for fd in (0, 1):
        os.dup2(nowhere, fd)
    return requests, replies


def listen(requests, inbox, running):
    for line in requests:
        message = json.loads(line)
        if message["type"] in ("run", "inspect"):
            running[message["id"]] = message
            inbox.put(message)
        elif message["type"] == "preload":
            inbox.put(message)
        else:
            # A cancellation or new credentials, which must reach a command while it runs.
            running.get(message["id"], {}).update(message["update"])
    end()


def serve():
    requests, replies = take_streams()
    inbox, running, writing = queue.Queue(), {}, threading.Lock()
    threading.Thread(target=listen, args=(requests, inbox, running), daemon=True).start()
    gc.disable()

    import awscli.clidriver

    from . import caches, commands, connections, credentials, drivers, self_check, turns, waiters

    def answer(reply):
        with writing:
            replies.write(json.dumps(reply).encode() + b"\n")
            replies.flush()

    def handle(request):
        try:
            reply = commands.run(request) if request["type"] == "run" else commands.inspect(request)
            answer({"id": running.pop(request["id"])["id"], **reply})
            if request["type"] == "run" and not request.get("isRead") and inbox.empty():
                commands.prepare_next(request)
        except BaseException:
            # The parent would otherwise wait for ever.
            end()

    def preload(request):
        for service in request["services"]:
            commands.preload(request, service)
            # The steps have the turn meanwhile.
            time.sleep(PRELOAD_PAUSE_SECONDS)

    for module in (caches, connections, credentials, drivers, waiters):
        module.install()
    if not self_check.passes():
        end()
    gc.freeze()
    answer({"id": 0, "version": awscli.__version__})
    uncollected = 0
    while True:
        try:
            request = inbox.get(timeout=IDLE_SECONDS if uncollected else None)
        except queue.Empty:
            request = None
        if request is None or uncollected >= MOST_UNCOLLECTED:
            # This also closes what commands have left open.
            with turns.lock:
                gc.collect()
            uncollected = 0
        if request is None:
            continue
        uncollected += 1
        if request["type"] == "preload":
            threading.Thread(target=preload, args=(request,), daemon=True).start()
        elif request.get("isExclusive"):
            handle(request)
        else:
            threading.Thread(target=handle, args=(request,), daemon=True).start()


def awscli_initialize(_hooks):
    """A frozen CLI calls this as it loads its plugins, and then never gets to its own command."""
    try:
        serve()
    finally:
        end()
