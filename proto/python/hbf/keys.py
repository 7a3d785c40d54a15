"""CURVE keys, from the files that `hbf keygen` writes."""

from __future__ import annotations

import os
import re
import warnings

import zmq

from .errors import Error

_Z85_KEY = re.compile(rb"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}")


def _read_key(path: str | os.PathLike[str], kind: str) -> bytes:
    """No error quotes the file, which may hold a secret."""
    try:
        with open(path, "rb") as file:
            # Tags and keys are ASCII, so this reads any encoding.
            text = re.sub(rb"[^!-~\r\n]", b" ", file.read().replace(b"\0", b""))
    except OSError as error:
        raise Error(f"cannot read {os.fspath(path)!r}: {error.strerror}") from None
    tag = f"hbf-{kind}-key-1"
    lines = [words for words in map(bytes.split, text.splitlines())
             if words and not words[0].startswith(b"#")]
    if (len(lines) != 1 or len(lines[0]) < 2 or lines[0][0] != tag.encode()
            or not _Z85_KEY.fullmatch(lines[0][1])):
        raise Error(f"{os.fspath(path)!r}: expected one {kind} key: {tag} and 40 characters of "
                    "Z85, as 'hbf keygen' writes them")
    return lines[0][1]


class Keys:
    """For a daemon with keys: the file of this program's secret key, and that of the daemon's
    public key."""

    def __init__(self, key: str | os.PathLike[str], daemon_key: str | os.PathLike[str]) -> None:
        self._secret, self._daemon = _read_key(key, "secret"), _read_key(daemon_key, "public")
        if os.stat(key).st_mode & 0o077:
            warnings.warn(f"{os.fspath(key)!r}: other users have access to this secret key; "
                          "chmod 600 it", stacklevel=2)

    def apply(self, socket: zmq.Socket[bytes]) -> None:
        """Call it before the socket binds or connects."""
        socket.setsockopt(zmq.CURVE_SERVERKEY, self._daemon)
        socket.setsockopt(zmq.CURVE_SECRETKEY, self._secret)
        socket.setsockopt(zmq.CURVE_PUBLICKEY, zmq.curve_public(self._secret))
