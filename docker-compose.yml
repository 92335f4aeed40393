# An instance for a lab. docs/deployment.md says how to start it, and how it is tested.
name: flowatlas

x-flowatlas: &flowatlas
  build: .
  init: true
  restart: unless-stopped
  # Further FLOWATLAS_ settings may stand in .env, beside the two passwords.
  env_file:
    - path: .env
      required: false
  environment:
    FLOWATLAS_DATABASE_URL: postgresql://flowatlas:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/flowatlas
    FLOWATLAS_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
  volumes:
    - kernels:/var/cache/flowatlas
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: flowatlas
      POSTGRES_DB: flowatlas
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the socket already answers while the first start is setting up.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, flowatlas]
      interval: 5s
      retries: 20

  redis:
    image: redis:7.2
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
      - --appendonly
      - "yes"
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      retries: 20

  migrate:
    <<: *flowatlas
    command: [flowatlas, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *flowatlas
    command: [flowatlas, api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "${API_ADDRESS:-127.0.0.1}:${API_PORT:-8000}:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')
      interval: 10s
      start_period: 30s

  worker:
    <<: *flowatlas
    command: [flowatlas, worker]
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, flowatlas, worker, --check]
      interval: 30s
      start_period: 5m

volumes:
  postgres:
  redis:
  kernels:
