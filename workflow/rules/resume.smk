# Starting again after a kill, and never trusting results whose history is lost.

import atexit
import fcntl
import os
import socket
import uuid

STATE = Path(".snakemake", "hodgeflow")


def lift_dead_locks():
    """Snakemake's locks outlive a killed run. Lift ours if all that may hold them is dead.

    Each run holds a file lock on a marker while it lives. A run on another host counts as alive.
    """
    host, markers = socket.gethostname(), list(STATE.glob("*.running"))
    dead = []
    for marker in markers:
        try:
            with marker.open("r+") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            continue
        dead += [marker] * (marker.stem.rpartition("-")[0] == host)
    if dead and dead == markers:
        for lock in STATE.parent.glob("locks/*.lock"):
            paths = lock.read_text(errors="replace")
            if not paths or f"{OUTPUT}/" in paths:
                lock.unlink(missing_ok=True)
        for marker in dead:
            marker.unlink(missing_ok=True)
    own = STATE / f"{host}-{os.getpid()}.running"
    held = own.open("w")
    try:
        fcntl.flock(held, fcntl.LOCK_EX)
    except OSError:
        pass  # no locks on this file system, so a marker never counts as dead
    atexit.register(lambda: (own.unlink(missing_ok=True), held.close()))


def renew_history():
    """Snakemake sees changed settings only through its records in .snakemake.

    The first rule copies a token from there to the results. If the two differ, the results came
    from other records, and a new token makes every rule run again.
    """
    token, copy = Path(HISTORY), Path(out("work/history"))
    known = token.read_bytes() if token.exists() else b""
    if not known or (copy.exists() and copy.read_bytes() != known):
        token.write_text(uuid.uuid4().hex)


HISTORY = str(STATE / f"history-{uuid.uuid5(uuid.NAMESPACE_URL, ascii(OUTPUT)).hex[:12]}")
if workflow.is_main_process:
    STATE.mkdir(parents=True, exist_ok=True)
    lift_dead_locks()
    renew_history()
    if workflow.dag_settings:
        workflow.dag_settings.force_incomplete = True
