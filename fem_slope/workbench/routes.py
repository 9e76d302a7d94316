"""What the server answers. Each handler runs in a thread, and returns what goes back as JSON."""

import json
import logging
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route

from fem_slope.case.editing.importing import layers_of
from fem_slope.case.loading import case_in, tables_of
from fem_slope.case.template import schema_text
from fem_slope.lem.choices import METHODS
from fem_slope.report.files.folder import PAGE, WORD
from fem_slope.report.files.formats import json_text
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.workbench.actions import apply
from fem_slope.workbench.commands import offered
from fem_slope.workbench.document import Document, StaleError
from fem_slope.workbench.folder import CHECKS, MAX_UPLOAD_BYTES, inside, keep_upload
from fem_slope.workbench.guard import REPORT_POLICY
from fem_slope.workbench.previews import Previews
from fem_slope.workbench.runs import Runs
from fem_slope.workbench.state import state_of, status_of

STATIC = Path(__file__).parent / "static"
MAX_REQUEST_BYTES = 10_000_000
_TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows may have others in its registry


class Workbench:
    """A public method answers POST /api/NAME, and takes the members of its JSON body."""

    def __init__(self, document: Document, runs: Runs) -> None:
        self._document, self._runs, self._folder = document, runs, document.path.parent
        self._previews = Previews(self._folder)

    def setup(self) -> Any:
        schema = json.loads(schema_text())
        return {
            "schema": schema,
            "commands": offered(),
            "methods": list(METHODS),
            "maxUpload": MAX_UPLOAD_BYTES,
        }

    def state(self) -> Any:
        with self._document.lock:
            self._document.look_at_disk()
            return state_of(self._document)

    def status(self) -> Any:
        with self._document.lock:
            self._document.look_at_disk()
            return status_of(self._document) | {"runs": self._runs.listing()}

    def _text_at(self, revision: int) -> str:
        with self._document.lock:
            if revision != self._document.revision:
                raise StaleError("The case has changed meanwhile, on disk or in another tab; do that again.")
            return self._document.text

    def edit(self, revision: int, change: Any) -> Any:
        with self._document.lock:
            self._document.look_at_disk()
            text, made = apply(change, self._text_at(revision), self._folder)
            self._document.edit(text)
            return state_of(self._document) | made._asdict()

    def _after(self, step: Callable[[], object]) -> Any:
        with self._document.lock:
            step()
            return state_of(self._document)

    def undo(self) -> Any:
        return self._after(self._document.undo)

    def redo(self) -> Any:
        return self._after(self._document.redo)

    def save(self) -> Any:
        return self._after(self._document.save)

    def reload(self) -> Any:
        with self._document.lock:
            notes = [f"Your edits are kept in {copy.name}."] if (copy := self._document.reload()) else []
            return state_of(self._document) | {"notes": notes}

    def safety(self, method: str = "spencer", quick: bool = False, change: Any = None) -> Any:
        """`change` is tried, and not kept. In the middle of a drag, an invalid case is no fault."""
        try:
            text = apply(change, self._document.text, self._folder)[0] if change else self._document.text
            return self._previews.safety(text, method, quick)
        except (InputError, ConvergenceError) as error:
            return {"fault": str(error)}

    def motion(self) -> Any:
        try:
            return self._previews.motion(self._document.text)
        except InputError as error:
            return {"fault": str(error)}

    def layers(self, file: str) -> Any:
        return layers_of(inside(self._folder, file))

    def run(self, revision: int, command: str, options: dict[str, Any]) -> Any:
        """The case is saved first."""
        with self._document.lock:
            self._document.look_at_disk()
            case_in(self._folder, tables_of(text := self._text_at(revision)))
            self._document.save()
            return state_of(self._document) | {"started": self._runs.start(command, options, text)}

    def cancel(self, name: str) -> Any:
        self._runs.cancel(name)

    def word(self, name: str) -> Any:
        self._runs.write_word(name)

    def differences(self, first: str, second: str) -> Any:
        return self._runs.differences(first, second)


async def _body(request: Request, limit: int) -> bytes:
    refusal = HTTPException(413, f"that is past the limit of {limit // 10**6} MB; shorten it")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > limit:
            raise refusal
    return bytes(content)


def _json(value: Any, status: int = 200) -> Response:
    return Response(json_text(value, indent=None), status, media_type="application/json")


def _answered(handler: Callable[[Request], Awaitable[Response]]) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            return await handler(request)
        except HTTPException as error:
            return _json({"error": error.detail}, error.status_code)
        except FileNotFoundError:
            return _json({"error": "there is no such file"}, 404)
        except InputError as error:
            return _json({"error": str(error)}, 409 if isinstance(error, StaleError) else 400)
        except (ValidationError, json.JSONDecodeError, UnicodeError, RecursionError):
            return _json({"error": "the request is malformed"}, 400)
        except Exception as error:  # the edits are still here, so the server must go on
            logging.getLogger(__name__).error("Error: %s failed: %r", request.scope["path"], error)
            return _json({"error": f"the workbench could not do that ({error!r}); nothing is lost"}, 500)

    return answer


def application(document: Document, runs: Runs, token: str) -> Starlette:
    workbench = Workbench(document, runs)
    calls = {name: validate_call(getattr(workbench, name)) for name in vars(Workbench) if name[0] != "_"}
    assets = {
        each.relative_to(STATIC).as_posix(): each for each in STATIC.rglob("*") if each.suffix in _TYPES
    }

    async def page(_: Request) -> Response:
        return HTMLResponse((STATIC / "index.html").read_text("utf-8").replace("TOKEN", token))

    async def asset(request: Request) -> Response:
        if (path := assets.get(request.path_params["name"])) is None:
            raise FileNotFoundError
        return FileResponse(path, media_type=_TYPES[path.suffix])

    async def call(request: Request) -> Response:
        if (handler := calls.get(request.path_params["name"])) is None:
            raise HTTPException(404, "there is no such request")
        given = json.loads(await _body(request, MAX_REQUEST_BYTES) or "{}")
        if not isinstance(given, dict):
            raise HTTPException(400, "the request is malformed")
        return _json(await run_in_threadpool(partial(handler, **given)))

    async def upload(request: Request) -> Response:
        if (kind := request.path_params["kind"]) not in CHECKS:
            raise HTTPException(404, "there is no such request")
        name, content = request.query_params.get("name", ""), await _body(request, MAX_UPLOAD_BYTES)
        return _json(
            {"file": await run_in_threadpool(keep_upload, document.path.parent, kind, name, content)}
        )

    async def result(request: Request) -> Response:
        name, file = request.path_params["name"], request.path_params["file"]
        if file == WORD:
            return FileResponse(runs.file(name, WORD), filename=f"{name}.docx")
        if file != PAGE:
            raise FileNotFoundError
        return FileResponse(runs.file(name, PAGE), headers={"Content-Security-Policy": REPORT_POLICY})

    routes = [
        ("/", page, "GET"),
        ("/static/{name:path}", asset, "GET"),
        ("/api/{name}", call, "POST"),
        ("/upload/{kind}", upload, "POST"),
        ("/runs/{name}/{file}", result, "GET"),
    ]
    app = Starlette(routes=[Route(path, _answered(handler), methods=[way]) for path, handler, way in routes])
    app.router.redirect_slashes = False
    return app
