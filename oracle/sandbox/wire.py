"""The pipes between the grader and a child.

Requests are pickles, since the child may trust the grader. Replies are lines of JSON, each a list
that begins with its kind, since the grader may not trust the child.
"""

import json
import math
import pickle
import time
from dataclasses import dataclass
from typing import IO, Any

MAX_REPLY_BYTES = 40 * 2**20
MAX_BATCH_BYTES = 256 * 2**20
# Parsed JSON can take thirty times the memory of its text, so its parts are counted first.
MAX_BATCH_PARTS = 3_000_000
PIPE_BYTES = 2**16
_FIRST_PAUSE, _LONGEST_PAUSE = 0.0005, 0.004
_decode = json.JSONDecoder().raw_decode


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
        self._bytes = self._parts = self._lines = self._buffered = 0
        self._asked_at = 0.0
        #: Whether the grader is waiting for the child, and not the child for the grader.
        self.waiting = False
        #: Whether the child's end has closed.
        self.hung_up = False

    def send(self, request: Any) -> None:
        self._bytes = self._parts = self._lines = 0
        self._asked_at, self.waiting = time.monotonic(), True
        try:
            self._requests.write(pickle.dumps(request))
            self._requests.flush()
        except OSError:
            self.hung_up = True
            raise BrokenChildError from None

    def receive(self, expected: int = 1) -> list[Any]:
        """Return the next reply, the first of so many that are still `expected`."""
        self.waiting = True
        if self._buffered <= 0:
            if expected > 4:  # being woken for each costs both sides more than most answers do
                time.sleep(self._pause(expected))
            self._buffered = len(self._replies.peek())
        line = self._replies.readline(MAX_REPLY_BYTES)
        size = len(line)
        self._buffered -= size
        self.hung_up = size < MAX_REPLY_BYTES and not line.endswith(b"\n")
        self.waiting = False
        self._bytes += size
        self._lines += 1
        self._parts += 1 + line.count(b",") + line.count(b"[") + line.count(b"{")
        if (
            size == MAX_REPLY_BYTES
            or self._bytes > MAX_BATCH_BYTES
            or self._parts > MAX_BATCH_PARTS
        ):
            raise BrokenChildError("returned far more data than an answer holds")
        try:
            reply, end = _decode(text := line.decode())
        except (ValueError, RecursionError):
            raise BrokenChildError from None
        if not isinstance(reply, list) or text[end:].strip():
            raise BrokenChildError
        return reply

    def _pause(self, expected: int) -> float:
        """Return the seconds in which the child may send the rest, without filling the pipe."""
        if not self._bytes:
            return _FIRST_PAUSE
        share = min(1, expected / self._lines, PIPE_BYTES / 2 / self._bytes)
        return min(share * (time.monotonic() - self._asked_at), _LONGEST_PAUSE)

    def close(self) -> None:
        self._replies.close()
        try:
            self._requests.close()
        except OSError:
            return  # part of a request was still waiting for a child that has gone


class ChildEnd:
    def __init__(self, requests: int, replies: int) -> None:
        self._requests, self._replies = open(requests, "rb"), open(replies, "wb")  # noqa: SIM115
        self._encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode

    def receive(self) -> Any:
        return pickle.load(self._requests)

    def send(self, *reply: Any) -> None:
        self._replies.write(self._encode(reply).encode() + b"\n")
        self._replies.flush()

    def send_outcome(self, value: Any, error: str | None, signature: Any) -> None:
        if type(value) is float and math.isfinite(value) and error is signature is None:
            self._replies.write(b'["outcome",%a,null,null]\n' % value)  # in half the time
            self._replies.flush()
        else:
            self.send("outcome", value, error, signature)
