"""What the package raises."""


class Error(Exception):
    """The base of the others."""


class BadMessage(Error, ValueError):
    """A frame that breaks the protocol, or values that no frame can hold."""


class Timeout(Error, TimeoutError):
    """The daemon did not connect or answer in time."""


class Refused(Error):
    """The daemon refused a message. `reasons` has their names in its stats."""

    def __init__(self, text: str, reasons: tuple[str, ...] = ()) -> None:
        super().__init__(text)
        self.reasons = reasons
