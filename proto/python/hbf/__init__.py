"""Messages and clients for hbfd. `Client` sends a channel estimate and returns its weights;
`Estimator` and `FrontEnd` are its two halves, for programs that stream."""

from .client import Client
from .errors import BadMessage, Error, Refused, Timeout
from .estimator import Estimator, covariance
from .formats import Format
from .front_end import FrontEnd, Setting, Weights
from .keys import Keys
from .message import DROPOUT, OPEN, Message, pack, unpack
from .records import Records
from .status import stats

__all__ = [
    "BadMessage", "Client", "DROPOUT", "Error", "Estimator", "Format", "FrontEnd", "Keys",
    "Message", "OPEN", "Records", "Refused", "Setting", "Timeout", "Weights", "covariance", "pack",
    "stats", "unpack",
]
