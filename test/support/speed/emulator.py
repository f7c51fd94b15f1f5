"""moto's server, with the same answers for less work. Each test has a new account, and few use what moto puts in one."""
import contextlib
import functools
import gc
import logging

gc.disable()

from moto import backends, server  # noqa: E402
from moto.core import base_backend, responses  # noqa: E402
from moto.ec2.models.amis import AmiBackend  # noqa: E402
from moto.iam.models import IAMBackend  # noqa: E402


def load_on_first_use(backend, fields, load):
    """Calls `load` on an account's backend just before one of these fields is first read."""

    def read(name, self):
        with base_backend.backend_lock:
            if not vars(self).get("is_loaded"):
                self.is_loaded = True
                load(self)
            return vars(self)[name]

    for name in fields:
        setattr(backend, name, property(functools.partial(read, name), functools.partial(write, name)))


def write(name, self, value):
    vars(self)[name] = value


def defer_managed_policies():
    make_list, make_index = IAMBackend._init_aws_policies, IAMBackend._init_managed_policies

    def load(self):
        self.aws_managed_policies = make_list(self)
        self.managed_policies = make_index(self)

    IAMBackend._init_aws_policies = IAMBackend._init_managed_policies = lambda _: None
    load_on_first_use(IAMBackend, ["aws_managed_policies", "managed_policies"], load)


def defer_images():
    load, AmiBackend._load_amis = AmiBackend._load_amis, lambda _: None
    # Each image comes with a snapshot.
    load_on_first_use(AmiBackend, ["amis", "snapshots"], load)


def remember_lookups():
    """moto works these out again for each request."""
    backends.list_of_moto_modules = functools.cache(lambda find=backends.list_of_moto_modules: list(find()))
    responses.method_names_from_class = functools.cache(responses.method_names_from_class)


for shortcut in [defer_managed_policies, defer_images, remember_lookups]:
    # A version of moto without these functions is only slower.
    with contextlib.suppress(AttributeError):
        shortcut()
logging.getLogger("werkzeug").setLevel(logging.ERROR)
# moto keeps every resource that it ever made, so what survives one collection need not be looked at again.
gc.callbacks.append(lambda phase, _: phase == "stop" and gc.freeze())
gc.set_threshold(100_000)
gc.enable()
server.main()
