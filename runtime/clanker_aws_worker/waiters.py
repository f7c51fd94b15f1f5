"""Has the CLI's waiters sleep without holding up other commands, and notice sooner that a resource is ready."""
import threading
import time

import botocore.endpoint
import botocore.waiter

from . import turns

SHORTEST_PAUSE = 1
# Of the time waited so far.
PAUSE_SHARE = 0.07

_own = threading.local()


def pauses(delay, attempts):
    """They add up to the waiter's own limit, and none is longer than its own pause."""
    found, waited = [], 0
    while waited < delay * (attempts - 1):
        found.append(min(delay, max(SHORTEST_PAUSE, waited * PAUSE_SHARE)))
        waited += found[-1]
    return found


class Clock:
    """Stands for the `time` module."""

    def __init__(self, pause_for):
        self.pause_for = pause_for

    def __getattr__(self, name):
        return getattr(time, name)

    def sleep(self, seconds):
        with turns.given_up():
            time.sleep(self.pause_for(seconds))


def install():
    wait = botocore.waiter.Waiter.wait

    def wait_closely(waiter, **kwargs):
        planned = [] if "WaiterConfig" in kwargs else pauses(waiter.config.delay, waiter.config.max_attempts)
        _own.pauses = iter(planned)
        return wait(waiter, **{**({"WaiterConfig": {"MaxAttempts": len(planned) + 1}} if planned else {}), **kwargs})

    botocore.waiter.Waiter.wait = wait_closely
    botocore.waiter.time = Clock(lambda seconds: next(_own.pauses, seconds))
    botocore.endpoint.time = Clock(lambda seconds: seconds)
