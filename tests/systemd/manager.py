"""What a service manager holds for a daemon: its units, and the socket that it notifies."""

import contextlib
import ctypes
import os
import pathlib
import socket
import subprocess

from conftest import PATIENCE_S

BUILD = pathlib.Path(os.environ["HBFD"]).parents[1]
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_FOR_THREADS = 17, 0x4206, 0x4207, 0x40000000


def install_units(root, prefix):
    """Returns the folder that they are in."""
    subprocess.run(["cmake", "--install", BUILD / "systemd", "--prefix", prefix], check=True,
                   env=os.environ | {"DESTDIR": str(root)})
    return pathlib.Path(f"{root}{prefix}/lib/systemd/system")


def block_thread(pid):
    return next(task for task in pathlib.Path(f"/proc/{pid}/task").iterdir()
                if (task / "comm").read_text() == "hbfd-block\n")


@contextlib.contextmanager
def frozen(task):
    """Stops one thread, and lets the rest of its process run."""
    libc, thread = ctypes.CDLL(None, use_errno=True), int(task.name)
    for request in PTRACE_SEIZE, PTRACE_INTERRUPT:
        assert libc.ptrace(request, thread, None, None) == 0, os.strerror(ctypes.get_errno())
    os.waitpid(thread, WAIT_FOR_THREADS)
    try:
        yield
    finally:
        if libc.ptrace(PTRACE_DETACH, thread, None, None) != 0:
            os.waitpid(thread, WAIT_FOR_THREADS)  # it was killed, and its parent waits for this


class Manager:
    def __init__(self, bench, **variables):
        self.bench, self.path, self.heard = bench, str(bench.folder / "notify"), []
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(self.path)
        self.socket.settimeout(PATIENCE_S)
        self.environment = os.environ | {"NOTIFY_SOCKET": self.path} | variables

    def daemon(self, *settings, **options):
        return self.bench.daemon(*settings, env=self.environment, **options)

    def hear(self, start):
        """Returns the lines up to the next that starts so."""
        lines = []

        def arrival():
            self.heard = self.heard or self.socket.recv(4096).decode().split("\n")
            lines.append(self.heard.pop(0))
            return lines[-1].startswith(start)
        self.bench.until(arrival, pause=0)
        return lines

    def is_quiet(self):
        self.socket.setblocking(False)
        try:
            return not self.socket.recv(1, socket.MSG_PEEK)
        except BlockingIOError:
            return True
        finally:
            self.socket.settimeout(PATIENCE_S)
