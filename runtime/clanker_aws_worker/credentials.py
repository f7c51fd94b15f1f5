"""Keeps temporary credentials in memory, for all commands."""
import os
import time

import botocore.credentials
import botocore.session

from . import turns

FILES = {"AWS_CONFIG_FILE": "~/.aws/config", "AWS_SHARED_CREDENTIALS_FILE": "~/.aws/credentials"}
# These differ between commands, and do not say who the caller is.
PER_COMMAND = ("AWS_MAX_ATTEMPTS", "AWS_DATA_PATH")


class FromParent(botocore.credentials.Credentials):
    """Those that the parent got on the terminal. It sends new ones while a long command runs."""

    def __init__(self):
        super().__init__(*self.keys())

    def keys(self):
        given = turns.current.request["credentials"]
        return given["accessKey"], given["secretKey"], given["token"]

    def get_frozen_credentials(self):
        return botocore.credentials.Credentials(*self.keys()).get_frozen_credentials()


def version_of(path):
    try:
        status = os.stat(os.path.expanduser(os.path.expandvars(path)))
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def files_of(environment):
    return [version_of(environment.get(name, default)) for name, default in FILES.items()]


def source_of(session, environment):
    """All that decides which credentials a session finds."""
    settings = [(name, value) for name, value in environment.items() if name.startswith("AWS_") and name not in PER_COMMAND]
    return (session.profile, session.instance_variables().get("profile"), *settings, *files_of(environment))


def export(command):
    """The credentials that a command has used. None if it got none; asking for them now would prompt again."""
    found = command.credentials
    is_refreshable = isinstance(found, botocore.credentials.RefreshableCredentials)
    keys = found._frozen_credentials if is_refreshable else found
    if keys is None or not keys.access_key:
        return None
    expiry = found._expiry_time.timestamp() if is_refreshable and found._expiry_time else None
    return {"accessKey": keys.access_key, "secretKey": keys.secret_key, "token": keys.token, "expiresAt": expiry and expiry * 1000}


def install():
    refreshable = botocore.credentials.RefreshableCredentials
    find, refresh, known = botocore.session.Session.get_credentials, refreshable._protected_refresh, {}

    def get_credentials(session):
        command = turns.current
        if command.request.get("credentials"):
            return FromParent()
        source = source_of(session, command.environment)
        with turns.kept():
            found = known.get(source) or find(session)
        # Keys in a file are read anew, since they may be replaced. These renew themselves before they expire.
        if isinstance(found, refreshable):
            known[source] = found
            if command.request.get("exportsCredentials"):
                # Short-lived ones would at once be fetched a second time.
                found._advisory_refresh_timeout = found._mandatory_refresh_timeout = 0
        command.credentials = command.credentials or found
        return found

    def protected_refresh(credentials, *args, **kwargs):
        with turns.kept():
            refresh(credentials, *args, **kwargs)
        if credentials._expiry_time and credentials._advisory_refresh_timeout:
            # The CLI renews them in their last 15 minutes, which for short-lived ones would be at every call.
            left = credentials._expiry_time.timestamp() - time.time()
            credentials._advisory_refresh_timeout = min(refreshable._advisory_refresh_timeout, max(left / 3, 1))
            credentials._mandatory_refresh_timeout = min(refreshable._mandatory_refresh_timeout, max(left / 6, 1))

    botocore.session.Session.get_credentials = get_credentials
    refreshable._protected_refresh = protected_refresh
    # What the CLI has put in its own cache is still read.
    botocore.credentials.CachedCredentialFetcher._write_to_cache = lambda *_: None
