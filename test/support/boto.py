"""Answers one JSON request a line, so that tests can read the emulator's state without the product."""
import functools
import json
import sys

import boto3


@functools.lru_cache(None)
def client(service, region, endpoint, account):
    made = boto3.client(service, region_name=region, endpoint_url=endpoint)
    made.meta.events.register("before-send", lambda request, **_: request.headers.update({"x-moto-account-id": account}))
    return made


def plain(value):
    if hasattr(value, "read"):
        value = value.read()
    return value.decode("latin1") if isinstance(value, bytes) else str(value)


for line in sys.stdin:
    ask = json.loads(line)
    try:
        call = getattr(client(ask["service"], ask["region"], ask["endpoint"], ask["account"]), ask["operation"])
        reply = {"result": {key: value for key, value in call(**ask["params"]).items() if key != "ResponseMetadata"}}
    except Exception as error:
        reply = {"error": str(error)}
    print(json.dumps(reply, default=plain), flush=True)
