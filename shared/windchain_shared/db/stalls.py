"""Bound how long a process that freezes inside a PostgreSQL transaction keeps its locks.

Between two statements, PostgreSQL's own timeout ends the session. Halfway through sending a
statement or reading its rows, the session counts as active and no timeout applies, so another
process has to end it.
"""

from sqlalchemy import Connection, text

from windchain_shared.settings import Settings

_LEAST_PATIENCE_SECONDS = 5
_MARK = 0x77696E64
"""Each of our transactions holds an advisory lock of this class, which an operator's do not."""

# The CASE keeps PostgreSQL from reading its locks, or ending a session, before it has filtered.
_END_STALLED = text(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity AS session WHERE CASE WHEN "
    "datname = current_database() AND usename = current_user "
    "AND state = 'active' AND wait_event_type = 'Client' "
    "AND state_change < statement_timestamp() - make_interval(secs => :patience) "
    "THEN EXISTS (SELECT FROM pg_locks WHERE pid = session.pid AND locktype = 'advisory' "
    f"AND classid = {_MARK} AND objsubid = 2) END"
)


def bounded_begin(settings: Settings) -> str:
    """The SQL that begins a transaction. It leaves nothing in the session, for a pooler's sake."""
    milliseconds = round(_patience_seconds(settings) * 1000)
    return (
        f"BEGIN; SET LOCAL idle_in_transaction_session_timeout = {milliseconds}; "
        f"SELECT pg_advisory_xact_lock_shared({_MARK}, pg_backend_pid())"
    )


def end_stalled(connection: Connection, settings: Settings) -> int:
    """End the transactions whose client stopped within a statement, and count them."""
    return sum(connection.scalars(_END_STALLED, {"patience": _patience_seconds(settings)}))


def _patience_seconds(settings: Settings) -> float:
    return float(max(settings.lease_seconds, _LEAST_PATIENCE_SECONDS))
