"""What every request must pass before any route sees it."""

import secrets
from collections import Counter
from ipaddress import ip_address
from urllib.parse import parse_qsl, urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from zoning.messages import shown
from zoning.web.problems import problem

# They hold nothing of the study.
_OPEN_PATHS = ("/", "/docs", "/api/v1/openapi.json", "/api/v1/health")
_OPEN_FOLDER = "/static/"
_FORM_OVERHEAD_BYTES = 10_000


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, is_local: bool, upload_mb: int) -> None:
        self._app, self._token, self._is_local = app, token, is_local
        self._most_bytes = upload_mb * 1_000_000 + _FORM_OVERHEAD_BYTES
        self._too_large = f"The upload is over {upload_mb} MB. Split it, or use `zoning batch`."

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (refusal := self._refusal(scope)):
            return await problem(*refusal)(scope, receive, send)
        received = 0

        async def counted() -> Message:  # a body need not declare its length
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._most_bytes:
                raise HTTPException(413, self._too_large)
            return message

        return await self._app(scope, counted, send)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers, path = Headers(scope=scope), scope["path"]
        if self._token is None:
            # Or any web site could reach this server through the planner's own browser.
            if self._is_local and not is_loopback(_host_name(headers.get("host", ""))):
                return (
                    403,
                    "This server answers as localhost only. Start it with --token or --host.",
                )
            if scope["method"] == "POST" and headers.get("sec-fetch-site") == "cross-site":
                return 403, "Another site's page may not upload here."
        elif path not in _OPEN_PATHS and not path.startswith(_OPEN_FOLDER):
            scheme, _, given = headers.get("authorization", "").partition(" ")
            is_right = secrets.compare_digest(given.encode(), self._token.encode())
            if scheme.lower() != "bearer" or not is_right:
                return 401, "Send the access token in the header Authorization: Bearer TOKEN."
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length) > self._most_bytes:
            return 413, self._too_large
        pairs = parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True)
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1 and name != "column":
                return 422, f"{shown(name)} is given {count} times. Give it once."
        return None
