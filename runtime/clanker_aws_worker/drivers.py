"""Making a driver and a client takes longer than a call. So reads reuse theirs, and a change's new driver is made ahead."""
import contextlib
import os

import awscli.clidriver

from . import credentials, turns

ROUTE_FLAGS = ("--region=", "--profile=", "--endpoint-url=")
ALIASES = "~/.aws/cli/alias"
# One for each environment, region and profile.
MOST_POOLS = 16

_pools = {}
_unused = {}
new_driver = awscli.clidriver.create_clidriver


def prepared(driver):
    """Does ahead what a driver does before it looks at its arguments."""
    name = "create_parser" if hasattr(driver, "create_parser") else "_create_parser"
    parser = getattr(driver, name)(driver._get_command_table())
    setattr(driver, name, lambda _: parser)
    return driver


class Reader:
    """A driver, and what it takes to make it as new again."""

    def __init__(self, driver):
        self.driver, self.session = driver, driver.session
        self.commands = driver._get_command_table()
        emitter = self.session.get_component("event_emitter")
        self.emitter = getattr(emitter, "_emitter", emitter)
        self.handlers = self.emitter._handlers.__copy__()
        self.handler_ids = dict(self.emitter._unique_id_handlers)
        self.user_agent = self.session.user_agent_extra
        create, clients = self.session.create_client, {}

        def create_client(*args, **kwargs):
            key = repr((args, kwargs))
            if key not in clients:
                clients[key] = create(*args, **kwargs)
            return clients[key]

        self.session.create_client = create_client

    def reset(self, service):
        self.emitter._handlers = self.handlers.__copy__()
        self.emitter._unique_id_handlers = dict(self.handler_ids)
        self.emitter._lookup_cache = {}
        self.session.user_agent_extra = self.user_agent
        # An operation keeps what it has parsed.
        self.commands[service]._command_table = None


def settings_of(command):
    return (*credentials.files_of(command.environment), *command.environment.items())


def make_ahead(command):
    """For the next change under the same settings, while the parent is writing its journal."""
    if settings_of(command) not in _unused:
        _unused.clear()
        _unused[settings_of(command)] = prepared(new_driver())


def pool_of(command):
    request = command.request
    route = tuple(word for word in request["argv"] if word.startswith(ROUTE_FLAGS))
    key = (route, bool(request.get("credentials")), settings_of(command))
    if key not in _pools and len(_pools) >= MOST_POOLS:
        del _pools[next(iter(_pools))]
    return _pools.setdefault(key, [])


@contextlib.contextmanager
def reusing(command):
    """Around a command."""
    may_reuse = command.request.get("isRead") and not os.path.exists(os.path.expanduser(ALIASES))
    command.pool = pool_of(command) if may_reuse else None
    yield
    if command.reader and not command.request.get("isCancelled"):
        command.reader.reset(command.request["argv"][0])
        command.pool.append(command.reader)


def create_clidriver(*args, **kwargs):
    command = turns.current
    if command.pool is None or command.reader:
        return _unused.pop(settings_of(command), None) or new_driver(*args, **kwargs)
    command.reader = command.pool.pop() if command.pool else Reader(prepared(new_driver(*args, **kwargs)))
    return command.reader.driver


def install():
    awscli.clidriver.create_clidriver = create_clidriver
