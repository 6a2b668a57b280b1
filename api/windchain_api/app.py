"""The HTTP API."""

import threading

from anyio import CapacityLimiter
from fastapi import FastAPI

import windchain
from windchain_api.access import AccessGuard, Exposure
from windchain_api.long_polls import LongPolls
from windchain_api.openapi import describe
from windchain_api.problems import answer_errors
from windchain_api.report_renderer import ReportRenderer
from windchain_api.root_path import RootPathMiddleware
from windchain_api.routes import (
    comparisons,
    health,
    jobs,
    models,
    outputs,
    schedules,
    site_data,
    sites,
    turbines,
)
from windchain_shared.db.store import Store

_HEAVY_REQUESTS = 2


def create_app(store: Store, exposure: Exposure) -> FastAPI:
    """Build the app for a prepared store. Set `app.state.closing` to end long polls early."""
    app = FastAPI(
        title="Windchain",
        version=windchain.__version__,
        summary="Synthetic wind, turbine reliability and energy risk from a site's measured wind.",
        docs_url=None,  # FastAPI's pages would load their scripts from a CDN.
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.store = store
    app.state.closing = threading.Event()
    app.state.long_polls = LongPolls(store, app.state.closing)
    app.state.renderer = ReportRenderer(store, in_processes=exposure.own_key is None)
    # Reading a file takes several times its size in memory, so only a few are read at once.
    app.state.heavy = CapacityLimiter(_HEAVY_REQUESTS)
    for subject in (
        health,
        sites,
        site_data,
        turbines,
        comparisons,
        jobs,
        outputs,
        models,
        schedules,
    ):
        app.include_router(subject.router)
    answer_errors(app)
    describe(app)
    app.add_middleware(AccessGuard, store=store, exposure=exposure)
    if exposure.own_key is None:  # A single command's private service has no pages.
        from windchain_api.web import add_pages

        add_pages(app)
        if store.settings.root_path:
            app.add_middleware(RootPathMiddleware, root=store.settings.root_path)
    return app
