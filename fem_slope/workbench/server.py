"""Serve the workbench on the loopback address, until it is stopped."""

import secrets
import signal
import socket
import sys
import threading
import webbrowser
from pathlib import Path

import uvicorn

from fem_slope.support.confinement import confined_to
from fem_slope.support.errors import InputError
from fem_slope.workbench.document import Document, files_named
from fem_slope.workbench.guard import Guard
from fem_slope.workbench.routes import application
from fem_slope.workbench.runs import Runs

LOOPBACK = "127.0.0.1"


def serve(case: Path, port: int, browser: bool) -> None:
    document = Document(case.absolute())
    roots, runs = (
        [document.path.parent, *files_named(document.text, document.path.parent)],
        Runs(document.path),
    )
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"cannot listen on port {port}: {error.strerror}; choose another, or leave out --port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms
    host, token = f"{LOOPBACK}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
    address = f"http://{host}/?token={token}"
    guarded = Guard(application(document, runs, token), host.removesuffix(":80"), token)
    settings = uvicorn.Config(
        guarded,
        log_level="error",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        timeout_graceful_shutdown=2,
    )
    # uvicorn raises the signal again once it has stopped, and a closed terminal must not lose the edits.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: setattr(server, "should_exit", True))
    server = uvicorn.Server(settings)
    print(address, flush=True)
    print(f"The workbench has {case} open. Press Ctrl-C to stop it.", file=sys.stderr, flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with confined_to(roots), listener:
        try:
            server.run([listener])
        finally:
            try:
                with document.lock:
                    copy = document.keep_edits()
            finally:
                runs.cancel_all()
    if copy:
        print(f"Unsaved edits are kept in {copy}.", file=sys.stderr)
