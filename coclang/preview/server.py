"""The preview's web server. It answers only this computer's browser, at its own address, and serves no file."""

from __future__ import annotations

import asyncio
import gc
import socket
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event
from typing import TypeVar

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.stack import on_large_stack
from coclang.preview.session import Session
from coclang.publishing.watching import wait_for_change

_Result = TypeVar("_Result")
_Handler = Callable[[Request], Awaitable[Response]]

LOOPBACK = "127.0.0.1"
_LONGEST_WAIT = 25  # seconds for which a page's question about changes is held open
_QUIET = 1.0  # seconds after a build, when the page has been fetched and old graphs can be collected
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def listen(port: int) -> socket.socket:
    """Open a port of the loopback address. Port 0 is any that is free."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        raise refuse(f"port {port} is not free", None, "name another, or leave out --port") from None


class PreviewServer(uvicorn.Server):
    def __init__(self, session: Session, listener: socket.socket) -> None:
        self._session, self._listener = session, listener
        port = listener.getsockname()[1]
        self.address = f"http://{LOOPBACK}:{port}/"
        # A browser leaves out the port if it is the usual one.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
        self._compiler = ThreadPoolExecutor(max_workers=1)
        self._changed, self._stopped = asyncio.Condition(), Event()
        self._collection: asyncio.TimerHandle | None = None
        pages = {
            "/": self._page,
            "/public": self._page,
            "/changes": self._changes,
            "/panel": self._panel,
            "/review": self._review,
        }
        actions = {"/trial": self._trial, "/reset": self._reset}
        routes = [
            *(Route(path, self._guarded(handler)) for path, handler in pages.items()),
            *(Route(path, self._guarded(handler), methods=["POST"]) for path, handler in actions.items()),
        ]
        application = Starlette(routes=routes)
        application.router.redirect_slashes = False
        super().__init__(uvicorn.Config(application, log_level="error", lifespan="off", ws="none"))

    def serve_until_stopped(self) -> None:
        self.run([self._listener])

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._watching = asyncio.create_task(self._watch())

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._stopped.set()
        async with self._changed:
            self._changed.notify_all()
        await super().shutdown(sockets)
        await self._watching
        self._compiler.shutdown()

    async def _watch(self) -> None:
        while not self._stopped.is_set():
            await self._compute(self._session.refresh)
            await asyncio.to_thread(wait_for_change, self._session.disk, self._stopped)

    async def _compute(self, work: Callable[[], _Result]) -> _Result:
        """Run work on the compiler's thread, and tell the open pages if it changed anything."""
        loop, before = asyncio.get_running_loop(), self._session.revision
        try:
            return await loop.run_in_executor(self._compiler, on_large_stack, work)
        finally:
            if self._session.revision != before:
                async with self._changed:
                    self._changed.notify_all()
                if self._collection:
                    self._collection.cancel()
                self._collection = loop.call_later(_QUIET, self._collect)

    def _collect(self) -> None:
        """Free old graphs. The command line puts that off, as suits a short run."""
        if not self._stopped.is_set():
            self._compiler.submit(gc.collect)

    def _guarded(self, handler: _Handler) -> _Handler:
        async def guarded(request: Request) -> Response:
            if not self._is_from_its_page(request):
                return PlainTextResponse(f"Open {self.address} to see this preview.", 403, _HEADERS)
            try:
                response = await handler(request)
            except CoclangError as fault:
                errors = [found for found in fault.diagnostics if found.is_error]
                response = JSONResponse({"errors": [found.data() for found in errors]}, 422)
            response.headers.update(_HEADERS)
            return response

        return guarded

    def _is_from_its_page(self, request: Request) -> bool:
        """Whether a request names this server, and no other site's page sent it."""
        host = request.headers.get("host", "").lower()
        return (
            host in self._hosts
            and request.headers.get("origin", f"http://{host}") == f"http://{host}"
            and request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        )

    async def _page(self, request: Request) -> Response:
        await self._compute(self._session.refresh)
        is_public = request.url.path == "/public"
        return HTMLResponse(await self._compute(lambda: self._session.page(is_public)))

    async def _changes(self, request: Request) -> Response:
        """Answer once the filing is no longer at the revision that the page has."""

        def has_news() -> bool:
            return self._session.revision != request.query_params.get("after") or self._stopped.is_set()

        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT), self._changed:
                await self._changed.wait_for(has_news)
        return JSONResponse(self._session.revision)

    async def _panel(self, request: Request) -> Response:
        asked = request.query_params
        figure = (asked.get("node", ""), asked.get("key"), "mark" in asked, "public" in asked)
        return JSONResponse(await self._compute(lambda: self._session.panel(*figure)))

    async def _review(self, request: Request) -> Response:
        return JSONResponse(
            await self._compute(lambda: self._session.review("public" in request.query_params))
        )

    async def _trial(self, request: Request) -> Response:
        asked = request.query_params
        address = (asked.get("node", ""), asked.get("key"))
        await self._compute(lambda: self._session.try_values({address: asked.get("value")}))
        return JSONResponse({})

    async def _reset(self, request: Request) -> Response:
        await self._compute(self._session.reset)
        return JSONResponse({})
