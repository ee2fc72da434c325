"""The pipes between the grader and a child.

Requests are pickles, since the child may trust the grader. Replies are lines of JSON, each a list
that begins with its kind, since the grader may not trust the child.
"""

import json
import pickle
import time
from dataclasses import dataclass
from typing import IO, Any

MAX_REPLY_BYTES = 40 * 2**20
MAX_BATCH_BYTES = 256 * 2**20
# Parsed JSON can take thirty times the memory of its text, so its parts are counted first.
MAX_BATCH_PARTS = 3_000_000
_GATHERING_SECONDS = 0.0005


class SandboxError(Exception):
    """A fault of the grader's own, which must never count against a student."""


class BrokenChildError(Exception):
    """The child has gone, or has sent what no honest child sends."""


@dataclass(frozen=True)
class Start:
    """The request to a confined child to run the file `entry`, but for the `skipped` statements."""

    entry: str
    skipped: frozenset[str]
    definitions_only: bool


class GraderEnd:
    def __init__(self, requests: IO[bytes], replies: Any) -> None:
        self._requests, self._replies = requests, replies
        self._bytes = self._parts = self._buffered = 0
        #: Whether the grader is waiting for the child, and not the child for the grader.
        self.waiting = False
        #: Whether the child's end has closed.
        self.hung_up = False

    def send(self, request: Any) -> None:
        self._bytes = self._parts = 0
        self.waiting = True
        try:
            self._requests.write(pickle.dumps(request))
            self._requests.flush()
        except OSError:
            self.hung_up = True
            raise BrokenChildError from None

    def receive(self, more_follow: bool = False) -> list[Any]:
        self.waiting = True
        if self._buffered <= 0:
            if more_follow:  # being woken for each costs both sides more than most answers do
                time.sleep(_GATHERING_SECONDS)
            self._buffered = len(self._replies.peek())
        line = self._replies.readline(MAX_REPLY_BYTES)
        self._buffered -= len(line)
        self.hung_up = len(line) < MAX_REPLY_BYTES and not line.endswith(b"\n")
        self.waiting = False
        self._bytes += len(line)
        self._parts += 1 + line.count(b",") + line.count(b"[") + line.count(b"{")
        if (
            len(line) == MAX_REPLY_BYTES
            or self._bytes > MAX_BATCH_BYTES
            or self._parts > MAX_BATCH_PARTS
        ):
            raise BrokenChildError("returned far more data than an answer holds")
        try:
            reply = json.loads(line.decode())
        except (ValueError, RecursionError):
            raise BrokenChildError from None
        if not isinstance(reply, list):
            raise BrokenChildError
        return reply

    def close(self) -> None:
        self._replies.close()
        try:
            self._requests.close()
        except OSError:
            return  # part of a request was still waiting for a child that has gone


class ChildEnd:
    def __init__(self, requests: int, replies: int) -> None:
        self._requests, self._replies = open(requests, "rb"), open(replies, "wb")  # noqa: SIM115
        self._encode = json.JSONEncoder(separators=(",", ":")).encode

    def receive(self) -> Any:
        return pickle.load(self._requests)

    def send(self, *reply: Any) -> None:
        self._replies.write(self._encode(reply).encode() + b"\n")
        self._replies.flush()
