"""Whether a gateway's 2xx reply to a command means that the command worked."""

from ...model import NotConfirmedError
from .jsonio import as_dict
from .transport import Reply

_FAILURE_WORDS = {"error", "fail", "failed", "failure"}


def require_success(reply: Reply) -> None:
    """Raise if the body is `null` or `false`, or reports a failure. It may be empty."""
    if not reply.body.strip():
        return
    body = reply.json()
    fields = as_dict(body)
    verdicts = (body, fields.get("success", True), fields.get("ok", True))
    words = (body, fields.get("status"))
    if (
        fields.get("error")
        or any(verdict is None or verdict is False for verdict in verdicts)
        or any(str(word).lower() in _FAILURE_WORDS for word in words)
    ):
        raise NotConfirmedError(f"HTTP {reply.status} without a successful result")
