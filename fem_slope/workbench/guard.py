"""Refuse every request that does not come from the workbench's own page."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'self'; "
    "form-action 'none'; object-src 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
}
# A report runs its own script, but as no origin: it can neither reach the server nor read the page.
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'; form-action 'none'; frame-ancestors 'self'"
)


class Guard:
    """The token comes in the query, or as the first step of the path so that relative addresses keep it.

    A cookie would go to every other server on this machine too, since cookies know no ports.
    """

    def __init__(self, app: ASGIApp, host: str, token: str) -> None:
        self._app, self._host, self._token = app, host, token

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request, (first, _, rest) = Request(scope), scope["path"][1:].partition("/")
        answer = self._app
        if request.headers.getlist("host") != [self._host]:
            answer = PlainTextResponse("Refused: this is not the workbench's address.", 403)
        elif request.headers.getlist("origin") not in ([], [f"http://{self._host}"]):
            answer = PlainTextResponse("Refused: the request comes from another page.", 403)
        elif self._is_token(first):
            scope = {**scope, "path": f"/{rest}"}
        elif not self._is_token(request.query_params.get("token", "")):
            answer = PlainTextResponse("Refused: open the whole address that fem-slope printed.", 403)
        await answer(scope, receive, send_with_headers)
