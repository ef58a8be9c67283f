"""The workbench's addresses. Each does one thing to the folder, or hands one job to the solver."""

import importlib.resources
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from fairpick._api import views
from fairpick._api.examples import example_titles
from fairpick._app.answers import Answers
from fairpick._app.folder import Conflict, Folder
from fairpick._app.guard import Guard
from fairpick._app.solver_process import SolverProcess
from fairpick._app.wording import described, options
from fairpick._base.errors import InputError
from fairpick._study.study import Study

MOST_UPLOAD, _MOST_JSON = 500 * 10**6, 2 * 10**6  # bytes
_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'"
_STATIC = Path(str(importlib.resources.files("fairpick._app"))) / "static"


class TooLarge(InputError):
    """A request's body is past its limit."""


def application(folder: Folder, solver: SolverProcess, token: str, port: int) -> ASGIApp:
    """Return the whole application, under the path `/token/`."""
    answers = Answers(folder, solver)

    def state(_: Any) -> Any:
        fixed = {"examples": example_titles(), "mostUpload": MOST_UPLOAD, "options": options()}
        return folder.state() | fixed

    def changing(change: Callable[[Any], None]) -> Callable[[Any], Any]:
        def call(given: Any) -> Any:
            change(given)
            return state(given)

        return call

    def table(given: Any) -> Any:
        study = Study(**folder.state()["study"])
        if given.get("scenario") in study.scenarios:
            study = study.scenario(given["scenario"])
        if given["name"] not in folder.named():
            folder.check_inside(given["name"], "source")
        return views.of_table(folder.path, given["name"], study)

    async def upload(request: Request) -> Response:
        name = request.path_params["name"]
        folder.target_of(name)
        with tempfile.TemporaryDirectory() as scratch:
            with (content := Path(scratch) / "upload").open("wb") as file:
                await _receive(request, MOST_UPLOAD, file.write)
            await run_in_threadpool(folder.add, name, content)
        return JSONResponse({})

    def map_(request: Request) -> Response:
        return HTMLResponse(answers.map_of(request.path_params["number"]))

    def download(request: Request) -> Response:
        name, content = answers.file_of(request.path_params["number"], request.path_params["name"])
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(content, headers=headers, media_type="application/octet-stream")

    def page(_: Request) -> Response:
        text = (_STATIC / "index.html").read_text("utf-8")
        return HTMLResponse(text, headers={"Content-Security-Policy": _POLICY})

    def refusal(_: Request, error: Any) -> Response:
        status = 409 if isinstance(error, Conflict) else 413 if isinstance(error, TooLarge) else 422
        body = json.dumps({"error": described(error, folder.path)})
        return Response(body, status, media_type="application/json")

    calls: dict[str, Callable[[Any], Any]] = {
        "state": state,
        "change": changing(lambda given: folder.change(given["revision"], given["changes"])),
        "open": changing(lambda given: folder.open(given["revision"], given["text"])),
        "example": changing(lambda given: folder.start_from(given["revision"], given["name"])),
        "undo": changing(lambda given: folder.step(given["revision"], -1)),
        "redo": changing(lambda given: folder.step(given["revision"], 1)),
        "table": table,
        "job": answers.outcome_of,
        "progress": lambda _: {"text": solver.progress},
        "stop": lambda given: solver.stop(bool(given.get("atOnce"))),
    }
    routes = [
        Route("/", page),
        *(
            Route(f"/api/{name}", _with_json(call), methods=["POST"])
            for name, call in calls.items()
        ),
        Route("/files/{name}", upload, methods=["PUT"]),
        Route("/maps/{number:int}", map_),
        Route("/downloads/{number:int}/{name}", download),
        Mount("/static", StaticFiles(directory=_STATIC)),
    ]
    app = Starlette(
        routes=[Mount(f"/{token}", routes=routes)], exception_handlers={InputError: refusal}
    )
    return Guard(app, token, port)


def _with_json(call: Callable[[Any], Any]) -> Callable[[Request], Any]:
    async def endpoint(request: Request) -> Response:
        parts: list[bytes] = []
        await _receive(request, _MOST_JSON, parts.append)
        try:
            outcome = await run_in_threadpool(call, json.loads(b"".join(parts) or "{}"))
        except InputError:
            raise
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
            raise InputError(
                "The request is not one that the page makes. Reload the page."
            ) from None
        return Response(json.dumps(outcome or {}, default=str), media_type="application/json")

    return endpoint


async def _receive(request: Request, most: int, take: Callable[[bytes], object]) -> None:
    """Refuse by the stated length, before anything is read, and again by what comes."""
    refusal = TooLarge(
        f"That is over the limit of {most // 10**6:,} MB. Copy the file into the study's folder."
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    async for part in request.stream():
        if (most := most - len(part)) < 0:
            raise refusal
        take(part)
