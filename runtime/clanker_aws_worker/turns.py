"""Lets several commands be under way at once, though the CLI keeps its streams and settings in global variables.

Only the command whose turn it is runs any of the CLI's code, and the globals are then its own. It gives up the turn while
it waits for the network or sleeps, which is nearly all of its time.
"""
import contextlib
import os
import sys
import threading

lock = threading.Lock()
# The command that has the turn. Threads that it starts read this too.
current = None
_own = threading.local()
_environment = {}
# A frozen CLI's loader needs these, and version 1 adds its own data to the last when it is imported.
_FROM_LOADER = {name: value for name, value in os.environ.items() if name.startswith(("LD_LIBRARY_PATH", "_PYI"))}
_OWN_DATA = os.environ.get("AWS_DATA_PATH")


class Cancelled(BaseException):
    """Not an Exception, so that the CLI does not retry."""


class Command:
    def __init__(self, request, streams):
        self.request, self.streams = request, streams
        self.keeps_turn = bool(request.get("isExclusive"))
        self.credentials = self.pool = self.reader = None
        self.environment = {**request["env"], **_FROM_LOADER}
        if _OWN_DATA:
            given = self.environment.get("AWS_DATA_PATH")
            self.environment["AWS_DATA_PATH"] = os.pathsep.join(filter(None, [given, _OWN_DATA]))

    def take_turn(self):
        global current, _environment
        lock.acquire()
        current = self
        sys.stdin, sys.stdout, sys.stderr = self.streams
        sys.argv = ["aws", *self.request.get("argv", [])]
        if self.environment != _environment:
            for name in set(_environment or os.environ) - set(self.environment):
                os.environ.pop(name, None)
            os.environ.update({name: value for name, value in self.environment.items() if _environment.get(name) != value})
            _environment = self.environment

    def __enter__(self):
        _own.command = self
        self.take_turn()
        return self

    def __exit__(self, *_):
        _own.command = None
        lock.release()


def raise_if_cancelled():
    command = getattr(_own, "command", None)
    if command and command.request.get("isCancelled"):
        raise Cancelled()


@contextlib.contextmanager
def given_up():
    """Around something that blocks, and that uses none of the globals."""
    command = getattr(_own, "command", None)
    if command is None or command.keeps_turn:
        yield
        return
    lock.release()
    try:
        yield
    finally:
        command.take_turn()
    raise_if_cancelled()


@contextlib.contextmanager
def kept():
    """Around code that holds a lock of its own, for which the next command would wait with the turn in hand."""
    command = current
    was, command.keeps_turn = command.keeps_turn, True
    try:
        yield
    finally:
        command.keeps_turn = was
