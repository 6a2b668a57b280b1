# One image serves as the API, a worker and the migration step; the command decides.
FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
ENV UV_PROJECT_ENVIRONMENT=/opt/windchain UV_NO_CACHE=1
WORKDIR /source
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project
COPY . .
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim
COPY --from=build /opt/windchain /opt/windchain
RUN useradd --create-home --uid 10001 windchain
USER 10001
WORKDIR /home/windchain
ENV PATH=/opt/windchain/bin:$PATH \
    NUMBA_CACHE_DIR=/home/windchain/kernels \
    WINDCHAIN_HOME=/home/windchain/store
# Compiles every kernel into the image. On another kind of CPU a worker compiles again as it starts.
RUN mkdir store && python -m windchain_worker.warming
# The embedded store. Name the volume, as in `-v windchain:/home/windchain/store`, to find it again.
VOLUME /home/windchain/store
EXPOSE 8000
ENTRYPOINT ["windchain"]
CMD ["serve", "--host", "0.0.0.0"]
