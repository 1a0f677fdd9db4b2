"""Keeping out other sites and other users of the machine, both of which can reach a port on 127.0.0.1.

A request needs the key, which comes once in the address and is then kept in a cookie. Its `Host` must be our own, since
a foreign name can be made to point at this machine. So must its `Origin`, since a browser sends the cookie whichever
page asks. The app has no WebSocket, so all are refused.
"""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from smelterplan.errors import InputError
from smelterplan.inputs.reading.grid import check_size
from smelterplan.language.numbers import LOCALES
from smelterplan.language.text import Text, Words, show

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'self'; connect-src 'self'; frame-src 'self'; "
        "img-src data:; form-action 'self'; frame-ancestors 'self'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}
_NO_KEY = Text(
    "This address lacks the app's key, which is new at each start. Open the address that the app printed, or "
    "double-click plan.cmd again. The browser's Back button then returns to what you were typing."
)
_FOREIGN = Text("This request did not come from the app's own pages. Open the address that the app printed.")


@dataclass(frozen=True)
class Guard:
    """Wraps an ASGI application. `host` is `127.0.0.1:` and the port."""

    app: ASGIApp
    host: str
    key: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._own_answer(Request(scope)) or self.app
        await answer(scope, receive, send_with_headers)

    def _own_answer(self, request: Request) -> Response | None:
        """A refusal, or the exchange of the key for a cookie. None lets the request through."""
        own_origin = f"http://{self.host}"
        only_reads = request.method in ("GET", "HEAD")
        origin = request.headers.get("origin", own_origin if only_reads else None)
        if request.headers.get("host") != self.host or origin != own_origin:
            return _refusal(_FOREIGN, 403)
        # Browsers share cookies between ports, so the apps of two workspaces need two names.
        cookie = f"key-{self.host.partition(':')[2]}"
        if self._is_key(request.query_params.get("key", "")):
            welcome = RedirectResponse("/", 303)
            welcome.set_cookie(cookie, self.key, httponly=True, samesite="lax")
            return welcome
        if not self._is_key(request.cookies.get(cookie, "")):
            return _refusal(_NO_KEY, 403)
        return None if only_reads else _refusal_of_size(request)

    def _is_key(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self.key.encode())


def _refusal_of_size(request: Request) -> Response | None:
    """Refuse a body that is over the reader's limit before any of it is stored. Browsers always state its length."""
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        return _refusal(_FOREIGN, 411)
    try:
        check_size(Text("The file"), size=int(length))
    except InputError as error:
        return _refusal(error.faults[0].message, 413)
    return None


def _refusal(reason: Words, status: int) -> Response:
    """In every language, since a stranger's is not known."""
    return PlainTextResponse("\n\n".join(show(reason, lang) for lang in LOCALES), status)
