"""Whether work is late, by the course site's word or by its time."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from oracle.course.downloads.submissions import Submission
from oracle.course.downloads.unpacking import last_attempt

# Moodle's worksheet says "Submitted for grading - 2 hours 5 mins late", in the site's language.
_HOW_LATE = re.compile(r"\s-\s+[^-]*\d[^-]*")
_LATE = re.compile(
    r"\b(?:late|spät(?:er)?|verspätet|laat|tarde?|retard|retraso|ritardo|atrasado)\b", re.IGNORECASE
)


def is_past(moment: datetime, due: date) -> bool:
    """Compare two times, as clocks show them unless both have a zone. A date lasts all day.

    >>> is_past(datetime(2026, 10, 1, 23, 59), date(2026, 10, 1))
    False
    """
    limit = due if isinstance(due, datetime) else datetime.combine(due, time.max)
    if moment.tzinfo and limit.tzinfo:
        return moment > limit
    return moment.replace(tzinfo=None) > limit.replace(tzinfo=None)


def is_late(submission: Submission, due: date | None, statuses: Sequence[str]) -> bool | None:
    """Return whether a download's submission is late, or None if nothing in it tells.

    `statuses` are its rows' in Moodle's worksheet. The attempt that is graded is the one timed.
    """
    if submission.owner.site == "Canvas":
        return submission.late
    if statuses:
        delays = [" ".join(_HOW_LATE.findall(status)) for status in statuses]
        if all(map(_LATE.search, delays)):
            return True
        # An extension ends with a time of day. Any other delay is in words that we do not know.
        unknown = (x and not _LATE.search(x) and not re.search(r"\d:\d\d", x) for x in delays)
        return None if any(unknown) else False
    graded = last_attempt([upload for upload in submission.uploads if not upload.is_receipt])
    times = [upload.time for upload in graded if upload.time]
    return is_past(min(times), due) if times and due else None


def is_late_on_gradescope(metadata: Any, due: date | None) -> bool | None:
    """Return whether `submission_metadata.json` shows late work, or None if it does not tell."""
    created, usual = _time(metadata, "created_at"), _time(metadata, "assignment", "due_date")
    users = metadata.get("users") if isinstance(metadata, Mapping) else None
    own = [_time(x, "assignment", "due_date") for x in users] if isinstance(users, list) else []
    extensions = [limit for limit in own if limit and limit != usual]
    limits = [limit for limit in (usual, due) if limit]
    if not created or not (extensions or limits):
        return None
    if extensions:
        return all(is_past(created, limit) for limit in extensions)
    return any(is_past(created, limit) for limit in limits)


def penalty_note(share: float) -> str:
    return f"This submission is late, so it loses {100 * share:g}% of its score."


def _time(metadata: Any, *keys: str) -> datetime | None:
    with suppress(LookupError, TypeError, ValueError):
        for key in keys:
            metadata = metadata[key]
        return datetime.fromisoformat(metadata)
    return None
