"""Stands for a warm worker that `fork-server.py` runs. When either process ends, so does the other."""
# Only modules that load at once.
import _socket
import marshal
import posix
import sys

address, *argv = sys.argv[1:]
server = _socket.socket(_socket.AF_UNIX)
server.connect(address)
# The other end of this pipe stays open for as long as this process lives.
lifeline, _ = posix.pipe()
fds = b"".join(fd.to_bytes(4, sys.byteorder) for fd in [0, 1, 2, lifeline])
server.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, fds)])
env = {name.decode(): value.decode(errors="surrogateescape") for name, value in posix.environ.items()}
server.sendall(marshal.dumps((argv, posix.getcwd(), env)))
server.recv(1)
sys.exit(1)
