FROM python:3.11-slim AS build
WORKDIR /source
COPY requirements.txt .
RUN python -m venv /opt/trophic && /opt/trophic/bin/pip install --no-cache-dir -r requirements.txt
COPY . .
RUN /opt/trophic/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
COPY --from=build /opt/trophic /opt/trophic
RUN useradd --uid 10001 --create-home trophic
USER 10001
WORKDIR /home/trophic
# Numba's scalar loops are built for any processor; `trophic compile` builds the vector kernels for each level.
ENV PATH=/opt/trophic/bin:$PATH NUMBA_CPU_NAME=generic TROPHIC_HOST=0.0.0.0 TROPHIC_PORT=8050
RUN trophic compile
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import os, urllib.request as r; assert r.urlopen(f'http://127.0.0.1:{os.environ[\"TROPHIC_PORT\"]}/health').read() == b'OK'"]
CMD ["trophic", "serve"]
