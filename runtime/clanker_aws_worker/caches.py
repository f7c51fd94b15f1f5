"""Shares between commands what cannot differ between them: parsed data files, and the results of pure functions."""
import argparse
import gc
import json
import shutil
import sys
import types

import awscli.clidriver
import botocore.client
import botocore.hooks
import botocore.loaders
import botocore.utils

from . import turns


def share(owner, name, key):
    """Remembers a function's result for each key. A version of the CLI without the function is only slower."""
    function, known = getattr(owner, name, None), {}

    def remembered(*args, **kwargs):
        index = key(*args, **kwargs)
        if index not in known:
            known[index] = function(*args, **kwargs)
        return known[index]

    if function:
        setattr(owner, name, remembered)


def define_methods_once():
    """Each client makes a method for each operation of its service. They hold no state but their help text."""
    creator = botocore.client.ClientCreator
    share(creator, "_create_methods", lambda _, model: (model.service_name, model.api_version))
    shared = creator._create_methods
    creator._create_methods = lambda self, model: dict(shared(self, model))


def load_files_once():
    load, known = botocore.loaders.JSONFileLoader.load_file, {}

    def remembered(self, path):
        if known.get(path) is None:
            known[path] = load(self, path)
            if known[path] is not None:
                gc.freeze()
        return known[path]

    botocore.loaders.JSONFileLoader.load_file = remembered
    # A plain dict keeps its order too, and is parsed in half the time.
    botocore.loaders.json = types.SimpleNamespace(loads=lambda text, **_: json.loads(text))


def build_only_the_wanted_operation():
    """The CLI makes a command for each of a service's operations, of which EC2 has over 700, and then customises some."""
    service = awscli.clidriver.ServiceCommand
    create, known = service._create_command_table, {}

    def learn(self):
        table = create(self)
        names = {botocore.xform_name(name, "-"): name for name in self._get_service_model().operation_names}
        # A customisation that removes or renames a command expects to find it.
        known[self._service_name] = (set(table), names, [name for spelt, name in names.items() if spelt not in table])
        return table

    def narrowed(self):
        service_name, wanted = (sys.argv + ["", ""])[1:3]
        commands, names, customised = known.get(self._service_name) or ((), {}, [])
        if service_name != self.name or wanted not in commands:
            return learn(self) if self._service_name not in known else create(self)
        model = self._get_service_model()
        vars(model)["operation_names"] = list({*customised, names.get(wanted)} - {None})
        try:
            table = create(self)
        except Exception:
            table = {}
        finally:
            del vars(model)["operation_names"]
        if wanted in table:
            return table
        # Its customisations need more than that.
        known[self._service_name] = None
        return create(self)

    service._create_command_table = narrowed


def copy_handlers_on_write():
    """Each client copies its session's tree of event handlers, and changes a few branches."""
    trie = botocore.hooks._PrefixTrie

    def copy(self):
        other = trie.__new__(trie)
        other._root = self._root
        other.is_shared = self.is_shared = True
        return other

    def own_branch(self, key):
        node = self._root = {**self._root, "children": dict(self._root["children"])}
        for part in key.split("."):
            child = node["children"].get(part)
            if child is None:
                return
            values = child["values"] and type(child["values"])(*map(list, child["values"]))
            node["children"][part] = {**child, "children": dict(child["children"]), "values": values}
            node = node["children"][part]

    def writing(change):
        def changed(self, key, *args, **kwargs):
            if self.is_shared:
                own_branch(self, key)
            return change(self, key, *args, **kwargs)

        return changed

    if set(vars(trie())) == {"_root"} and set(trie()._root) == {"chunk", "children", "values"}:
        trie.is_shared, trie.__copy__ = False, copy
        trie.append_item, trie.remove_item = writing(trie.append_item), writing(trie.remove_item)


def alias_events_quickly():
    """Version 1 tries each of its old service names on each event's name."""
    aliaser = getattr(botocore.hooks, "EventAliaser", None)
    if aliaser:
        alias = aliaser._alias_event_name
        aliaser._alias_event_name = lambda self, name: alias(self, name) if any(old in name for old in self._event_aliases) else name
        share(aliaser, "_alias_event_name", lambda _, name: name)


def proxy_settings():
    return tuple(item for item in turns.current.environment.items() if item[0][-6:].lower() == "_proxy")


def install():
    load_files_once()
    define_methods_once()
    build_only_the_wanted_operation()
    copy_handlers_on_write()
    # Each session would check the signatures of the CLI's own several hundred handlers.
    botocore.hooks.accepts_kwargs = lambda _: True
    share(botocore.loaders.Loader, "list_available_services", lambda loader, type_name: (*loader.search_paths, type_name))
    alias_events_quickly()
    # Each parser would look for translations, and measure the terminal.
    share(argparse, "_", lambda text: text)
    share(shutil, "get_terminal_size", lambda *_, **__: None)
    share(botocore.utils, "getproxies", proxy_settings)
    share(botocore.utils, "proxy_bypass", lambda host: (host, proxy_settings()))
    share(awscli.clidriver, "_get_distribution", lambda: None)
