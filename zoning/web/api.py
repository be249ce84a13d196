"""Version 1 of the JSON API. Its routes, parameters and keys are a public contract."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path, PurePosixPath
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response, UploadFile
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from zoning._version import __version__
from zoning.analysis.derived import find_layer
from zoning.api import Study, engine_of
from zoning.io.files.limits import tightened
from zoning.io.tables.columns import column_choices
from zoning.messages import choices_hint, shown
from zoning.notes.motions import ADVICE
from zoning.render.motions.site import write_motions
from zoning.render.report.api import write_report
from zoning.study.data import RasterLayer, TableLayer, VectorLayer
from zoning.web import parameters
from zoning.web.files import Workspace, attachment, safe_name, zipped
from zoning.web.jobs import Jobs, gathered_messages
from zoning.web.limits import Limits
from zoning.web.problems import Problem
from zoning.web.schemas import SiteAnswer
from zoning.web.sites import SiteAnswers

PREFIX = "/api/v1"
_USUAL_FORMATS = {VectorLayer: "geojson", TableLayer: "csv", RasterLayer: "tif"}


class BatchDone(BaseModel):
    id: str = Field(description="Download the result from /api/v1/batch/{id}.")
    rows: int
    statuses: dict[str, int] = Field(description="The number of rows with each status.")
    remarks: list[str] = Field(description="How the file was read, and what was doubtful.")


def _public_info(study: Study) -> dict[str, Any]:
    info = study.info()
    for layer in info["layers"].values():
        for file in layer["files"]:
            file["name"] = PurePosixPath(file["name"]).name  # a study.toml may give whole paths
    return info


def api_routes(study: Study, jobs: Jobs, workspace: Workspace, limits: Limits) -> APIRouter:
    api = APIRouter(prefix=PREFIX, responses={"4XX": {"model": Problem, "description": "Refused"}})
    sites, info = SiteAnswers(study), _public_info(study)

    @api.get("/health", summary="Is the server up?", openapi_extra={"security": []})
    async def health() -> Response:
        return JSONResponse({"status": "ok", "version": __version__})

    @api.get(
        "/site", summary="One site's design ground motion", responses={200: {"model": SiteAnswer}}
    )
    async def site(asked: Annotated[parameters.Site, Query()]) -> Response:
        """The object that `zoning query --json` prints. Numbers are not rounded."""
        return JSONResponse(sites.answer(asked.given()))

    @api.get("/study", summary="The study's settings, layers and caveats, and the server's limits")
    async def describe() -> Response:
        return JSONResponse({**info, "limits": asdict(limits)})

    @api.get("/layers", summary="The study's layers, by name")
    async def layers() -> Response:
        return JSONResponse(info["layers"])

    @api.get("/layers/{name}", summary="Download a layer", response_class=Response)
    async def layer(name: str, asked: Annotated[parameters.Layer, Query()]) -> Response:
        if name not in (names := dict.fromkeys([*info["layers"], *info["derived_layers"]])):
            hint = choices_hint(name, names)
            raise HTTPException(404, f"The study has no layer {shown(name)}. {hint}")

        def export(own: Study) -> Response:
            suffix = asked.format or _USUAL_FORMATS[type(find_layer(engine_of(own), name))]
            with workspace.scratch() as folder:
                own.export(name, folder / f"{name}.{suffix}")
                return attachment(folder / f"{name}.{suffix}")

        return await jobs.run(jobs.documents, export)

    @api.get("/report", summary="Download a site's brief report", response_class=Response)
    async def report(asked: Annotated[parameters.Report, Query()]) -> Response:
        def write(own: Study) -> Response:
            name = "场地简要报告" if asked.lang == "zh" else "site-report"
            with workspace.scratch() as folder:
                path = folder / f"{name}.{asked.format}"
                return attachment(write_report(own, path, **asked.given("format")))

        return await jobs.run(jobs.documents, write)

    @api.get("/motions", summary="Download a site's time histories", response_class=Response)
    async def motions(asked: Annotated[parameters.Motions, Query()]) -> Response:
        """A zip of what `zoning motions` writes. Its advice is also in the header Zoning-Advice."""

        def write(own: Study) -> Response:
            name = "场地地震动时程" if asked.lang == "zh" else "site-motions"
            with workspace.scratch() as folder:
                files = folder / "files"
                summary = write_motions(own, files, level=asked.level, **asked.given("level"))
                response = attachment(zipped(files, folder / f"{name}_{summary['level']}.zip"))
            advice = [note for note in summary["notes"] if note["code"] in ADVICE]
            response.headers["Zoning-Advice"] = json.dumps(advice)
            return response

        return await jobs.run(jobs.documents, write)

    @api.post("/batch", summary="Upload a file of sites")
    async def batch(file: UploadFile, asked: Annotated[parameters.Batch, Query()]) -> BatchDone:
        """As `zoning batch`. A shapefile comes zipped. The options fill the file's empty cells."""
        options = {**asked.given("format", "column"), "columns": column_choices(asked.column)}

        def answer(own: Study) -> tuple[Path, dict[str, int], list[str]]:
            with workspace.scratch() as folder, gathered_messages() as said:
                upload = folder / safe_name(file.filename or "")
                with upload.open("wb") as stream:
                    shutil.copyfileobj(file.file, stream)
                output = folder / f"{upload.stem}_results.{asked.format}"
                with tightened(limits.on_reading()):
                    counts = own.batch(upload, output, **options)
                return output.replace(workspace.new_folder() / output.name), counts, said

        output, counts, said = await jobs.run(jobs.batches, answer)
        said = [workspace.without_paths(line) for line in said]
        return BatchDone(
            id=workspace.keep(output), rows=sum(counts.values()), statuses=counts, remarks=said
        )

    @api.get("/batch/{id}", summary="Download a batch's result", response_class=Response)
    async def result(id: str) -> Response:
        return attachment(workspace.kept(id))

    return api
