FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/flowatlas \
    && /opt/flowatlas/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.12-slim
# Kernels are compiled at a worker's first start, for the processor that it finds.
ENV PATH=/opt/flowatlas/bin:$PATH NUMBA_CACHE_DIR=/var/cache/flowatlas PYTHONUNBUFFERED=1
RUN useradd --create-home --uid 10001 flowatlas \
    && install --directory --owner flowatlas --mode 700 $NUMBA_CACHE_DIR
COPY --from=build /opt/flowatlas /opt/flowatlas
USER flowatlas
WORKDIR /home/flowatlas
EXPOSE 8000
CMD ["flowatlas", "serve", "--host", "0.0.0.0"]
