"""Runs the workbench's server on the loopback, until it is told to end."""

import asyncio
import secrets
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from fairpick._app.folder import Folder
from fairpick._app.routes import application
from fairpick._app.solver_process import SolverProcess
from fairpick._base.errors import InputError

HOST = "127.0.0.1"


def serve(
    place: Path, port: int, announce: Callable[[str], None], is_over: Callable[[], bool]
) -> None:
    """Serve a study file or a folder. `announce` gets the address, which holds the secret token."""
    folder, token = Folder(place), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            f"--port {port} cannot be used: {error.strerror}. Choose another."
        ) from None
    port = listener.getsockname()[1]
    with listener, SolverProcess(folder.path) as solver:
        app = application(folder, solver, token, port)
        server = uvicorn.Server(
            uvicorn.Config(app, log_config=None, access_log=False, lifespan="off")
        )

        async def run() -> None:
            serving = asyncio.create_task(server.serve([listener]))
            while not (is_over() or serving.done()):
                await asyncio.sleep(0.1)
            solver.close()
            server.should_exit = server.force_exit = True
            await serving

        announce(f"http://{HOST}:{port}/{token}/")
        asyncio.run(run())
