"""The FastAPI application."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from flowatlas_app.auth import require_caller
from flowatlas_app.context import Context
from flowatlas_app.middleware import RequestMiddleware
from flowatlas_app.openapi import PROBLEMS, complete_openapi
from flowatlas_app.pages import add_pages
from flowatlas_app.problems import answer_with_problems
from flowatlas_app.query import check_query
from flowatlas_app.routes import (
    attributes,
    health,
    jobs,
    kinds,
    memberships,
    metrics,
    networks,
    results,
    similarity,
)

_V1 = (networks, attributes, memberships, jobs, results, similarity, kinds)


def create_app(context: Context) -> FastAPI:
    app = FastAPIOffline(
        title="flowatlas",
        version=version("flowatlas"),
        description="Upload a network, submit a job, and fetch its tables with their provenance.",
        redoc_url=None,
        responses=PROBLEMS,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.context = context
    guards = [require_caller, Depends(check_query)]
    for routes in _V1:
        app.include_router(routes.router, prefix="/v1", dependencies=guards)
    app.include_router(metrics.router, dependencies=guards)
    app.include_router(health.router)
    add_pages(app)
    app.add_middleware(RequestMiddleware, context=context)
    answer_with_problems(app)
    complete_openapi(app)
    return app
