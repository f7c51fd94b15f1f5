"""Starts the warm worker under the Python of an AWS CLI that is not frozen. The argument is that CLI's own script."""
import os
import sys

# The CLI is imported from where its own script would find it.
sys.path[0] = os.path.dirname(sys.argv[1])
sys.path.append(os.path.dirname(os.path.abspath(__file__)))

from clanker_aws_worker import serve  # noqa: E402

serve()
