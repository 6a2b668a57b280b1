"""Runs tasks: handlers, the lease loop, the Celery app and the local pool."""
