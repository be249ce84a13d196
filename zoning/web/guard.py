"""What every request must pass before any route sees it."""

import secrets
from collections import Counter
from ipaddress import ip_address
from urllib.parse import parse_qsl, urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from zoning.i18n import Text
from zoning.messages import Message, Words, shown
from zoning.web.problems import Refusal, problem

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
        self._max_bytes = upload_mb * 1_000_000 + _FORM_OVERHEAD_BYTES
        self._too_large = Message(
            "The upload is over {size} MB. Split it into smaller files.",
            "上传的文件超过 {size} MB。请拆分为较小的文件。",
            size=upload_mb,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (refusal := self._refusal(scope)):
            return await problem(*refusal)(scope, receive, send)
        received = 0

        async def counted() -> Event:  # a body need not declare its length
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._max_bytes:
                raise Refusal(413, self._too_large)
            return message

        return await self._app(scope, counted, send)

    def _refusal(self, scope: Scope) -> tuple[int, Words] | None:
        headers, path = Headers(scope=scope), scope["path"]
        if self._token is None:
            # Or any web site could reach this server through the planner's own browser.
            if self._is_local and not is_loopback(_host_name(headers.get("host", ""))):
                return (
                    403,
                    Text(
                        "This server answers as localhost only. To reach it by another name, ask "
                        "its operator to set an access token or a host address.",
                        "此服务仅供本机（localhost）访问。如需从其他地址访问，"
                        "请管理员在启动时设置访问令牌或监听地址。",
                    ),
                )
            if scope["method"] == "POST" and headers.get("sec-fetch-site") == "cross-site":
                return 403, Text(
                    "Another site's page may not upload here.", "不允许从其他网站的页面上传文件。"
                )
        elif path not in _OPEN_PATHS and not path.startswith(_OPEN_FOLDER):
            scheme, _, given = headers.get("authorization", "").partition(" ")
            is_right = secrets.compare_digest(given.encode(), self._token.encode())
            if scheme.lower() != "bearer" or not is_right:
                return 401, Text(
                    "Send the access token in the header Authorization: Bearer TOKEN.",
                    "需要访问令牌。请在请求头中给出 Authorization: Bearer 令牌。",
                )
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length) > self._max_bytes:
            return 413, self._too_large
        pairs = parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True)
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1 and name != "column":
                return 422, Message(
                    "{name} is given {count} times. Give it once.",
                    "参数{name}出现了 {count} 次，请只给一次。",
                    name=shown(name),
                    count=count,
                )
        return None
