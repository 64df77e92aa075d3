# From the repository's root: docker build -f deploy/Dockerfile -t coldroute .

FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/coldroute \
    && /opt/coldroute/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group --no-create-home coldroute \
    && install -d -o coldroute -g coldroute /var/lib/coldroute /opt/kernels
COPY --from=build /opt/coldroute /opt/coldroute

# Kernels for a generic CPU run on any host, not only on the one that built the image.
ENV PATH=/opt/coldroute/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    COLDROUTE_CACHE=/opt/kernels \
    COLDROUTE_HTTP=0.0.0.0:8080
USER 10001:10001
WORKDIR /var/lib/coldroute
RUN python -c "from coldroute_solver.search import warm_up; warm_up()"

EXPOSE 8080
HEALTHCHECK --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8080/healthz')"]
ENTRYPOINT ["coldroute"]
CMD ["serve", "/etc/coldroute/fleets", "--state", "/var/lib/coldroute"]
