"""Every refusal, as JSON with a stable code and a cause."""

from http import HTTPStatus

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from zoning.errors import InputError
from zoning.messages import shown

_CODES = {
    400: "bad_request",
    401: "needs_token",
    403: "forbidden",
    404: "not_found",
    405: "wrong_method",
    413: "too_large",
    422: "bad_input",
    429: "busy",
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}}


class Problem(BaseModel):
    code: str = Field(examples=["bad_input"])
    detail: str = Field(examples=["'V' is not a site class. Use one of: I0, I1, II, III, IV."])


def problem(status: int, detail: str) -> JSONResponse:
    body = {"code": _CODES.get(status, "server_error"), "detail": detail}
    return JSONResponse(body, status, _HEADERS.get(status))


async def _explain(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, HTTPException):
        is_bare = error.detail == HTTPStatus(error.status_code).phrase
        asked = f"{error.detail}: {request.method} {shown(request.url.path)}. See /docs."
        return problem(error.status_code, asked if is_bare else error.detail)
    if isinstance(error, RequestValidationError):
        causes = [
            f"{shown(each['loc'][-1])} is not a parameter of this route. See /docs."
            if each["type"] == "extra_forbidden"
            else f"{each['loc'][-1]}: {each['msg'].removeprefix('Value error, ').rstrip('.')}."
            for each in error.errors()
        ]
        return problem(422, " ".join(causes))
    if isinstance(error, InputError):
        return problem(422, str(error))
    # Its own text may name a path on the server.
    return problem(500, "The server failed. Its log says why.")


def explain_refusals(app: FastAPI) -> None:
    # Starlette logs an error only if it reaches the handler for Exception.
    for kind in (HTTPException, RequestValidationError, InputError, Exception):
        app.add_exception_handler(kind, _explain)
