"""A user's own wait."""

from dataclasses import dataclass

from cordon.models.queues.base import Queue, QueueModel
from cordon.support.errors import InputError
from cordon.support.own_functions import OwnFunction


@dataclass(frozen=True, repr=False)
class OwnWait(QueueModel):
    function: OwnFunction

    def wait(self, queue: Queue) -> float:
        if queue.service_cv != 1:
            raise InputError("A wait of your own is not given the service_cv. Leave that at 1.")
        return self.function(queue.inflow, queue.checkpoints, queue.service_rate)

    def __repr__(self) -> str:
        return repr(self.function)
