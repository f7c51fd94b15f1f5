"""The worker reaches into the CLI, whose next version may differ. So it tries itself out first, with no network."""
import json
import os

import botocore.awsrequest
import botocore.httpsession

from . import commands, connections

ACCOUNT = "000000000042"
KEYS = {"accessKey": "SELFCHECK", "secretKey": "none", "token": None}
BODY = f"<R><GetCallerIdentityResult><Account>{ACCOUNT}</Account></GetCallerIdentityResult></R>".encode()
# If the request is not intercepted, it meets a closed local port.
ARGV = ["sts", "get-caller-identity", "--output=json", "--region=us-east-1", "--endpoint-url=http://127.0.0.1:9"]


class Body:
    def stream(self):
        return [BODY]


def passes():
    """Whether a command is signed with the credentials that it is given, is sent once, and has its reply printed."""
    signatures = []

    def answer(session, request):
        connections.route_of(session, request.url)
        signatures.append(str(request.headers["Authorization"]))
        return botocore.awsrequest.AWSResponse(request.url, 200, {}, Body())

    session = botocore.httpsession.URLLib3Session
    send, session.send = session.send, answer
    # A frozen CLI was started with the configuration that loads this worker.
    env = {**os.environ, "AWS_CONFIG_FILE": os.devnull, "AWS_DATA_PATH": "", "AWS_MAX_ATTEMPTS": "1"}
    try:
        # The second read reuses the driver of the first.
        replies = [commands.run({"argv": ARGV, "env": env, "credentials": KEYS, "isRead": True}) for _ in range(2)]
        is_signed = len(signatures) == 2 and all(f"Credential={KEYS['accessKey']}/" in one for one in signatures)
        return is_signed and all(one["code"] == 0 and json.loads(one["stdout"]) == {"Account": ACCOUNT} for one in replies)
    except Exception:
        return False
    finally:
        session.send = send
