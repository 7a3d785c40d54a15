"""Loopback ports, and a way for a test's own connections to fall silent."""

import contextlib
import ctypes
import socket
import struct

SO_ATTACH_FILTER = 26
DROP_EVERY_PACKET = ctypes.create_string_buffer(struct.pack("HBBI", 0x06, 0, 0, 0))


def free_endpoints(count):
    with contextlib.ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"tcp://127.0.0.1:{each.getsockname()[1]}" for each in held]


def silence(descriptor):
    """That TCP socket takes no further packet, so its peer gets neither an answer nor a reset."""
    with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as copy:
        copy.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER,
                        struct.pack("HP", 1, ctypes.addressof(DROP_EVERY_PACKET)))
