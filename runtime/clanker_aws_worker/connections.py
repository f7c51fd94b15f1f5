"""Sends requests without holding up other commands, and over a connection that is already open if there is one."""
import http.client
import time
import urllib.parse

import botocore.httpsession

from . import turns

# A server may close an idle connection just as a request goes out on it, which would leave a change in doubt.
REUSE_SECONDS = 2


def route_of(session, url):
    timeout = session._timeout
    limits = (getattr(timeout, "connect_timeout", timeout), getattr(timeout, "read_timeout", timeout))
    return (urllib.parse.urlsplit(url)[:2], session._verify, session._proxy_config.proxy_url_for(url), limits)


def install():
    send, write, idle = botocore.httpsession.URLLib3Session.send, http.client.HTTPConnection.send, {}

    def send_request(own, request):
        turns.raise_if_cancelled()
        if turns.current.keeps_turn or request.stream_output:
            return send(own, request)
        route = route_of(own, request.url)
        session, since = idle[route].pop() if idle.get(route) else (own, 0)
        if time.monotonic() - since > REUSE_SECONDS:
            session, idle[route] = own, []
        with turns.given_up():
            response = send(session, request)
            ended = time.monotonic()
        idle[route].append((session, ended))
        return response

    def write_bytes(connection, data):
        # Connecting may take so long that the command is cancelled meanwhile.
        if connection.sock is None and connection.auto_open:
            connection.connect()
        turns.raise_if_cancelled()
        write(connection, data)

    botocore.httpsession.URLLib3Session.send = send_request
    http.client.HTTPConnection.send = write_bytes
