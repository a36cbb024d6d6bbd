FROM python:3.12-slim AS build
# With a C compiler the engine is compiled. It stays in this stage, out of the image that runs.
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY pyproject.toml setup.py struct_fields.h constraints.txt README.md ./
COPY protocol protocol
COPY clients clients
COPY exchange exchange
RUN python -m venv /opt/outcry && /opt/outcry/bin/pip install --no-cache-dir -c constraints.txt '.[cluster]'

FROM python:3.12-slim
COPY --from=build /opt/outcry /opt/outcry
ENV PATH=/opt/outcry/bin:$PATH PYTHONUNBUFFERED=1
# A new named volume takes its owner from the image's directory.
RUN useradd --uid 10001 outcry && install -d -o outcry -g outcry /market /data
USER 10001
WORKDIR /market
VOLUME ["/market", "/data"]
EXPOSE 8750
HEALTHCHECK --interval=5s --timeout=3s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1:8750'); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["outcry", "serve", "/market/market.toml", "--data", "/data", "--host", "0.0.0.0", "--port", "8750"]
