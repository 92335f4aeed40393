"""Pages for people. They read and write through the same API as any other client."""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from flowatlas_app.pages import sign_in, views
from flowatlas_app.pages.rendering import PageError, error_page


def add_pages(app: FastAPI) -> None:
    app.include_router(views.router, include_in_schema=False)
    app.include_router(sign_in.router, include_in_schema=False)
    app.mount("/static", StaticFiles(packages=[(__name__, "static")]))
    app.add_exception_handler(PageError, error_page)
