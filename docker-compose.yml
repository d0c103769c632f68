# Set POSTGRES_PASSWORD and DEARLY_API_KEY in .env, then: docker compose up --detach --scale worker=2
# docs/production.md has the rest.

x-dearly: &dearly
  build: .
  init: true
  restart: unless-stopped
  # Time to finish the hand-offs that are in flight, so that none becomes uncertain.
  stop_grace_period: 90s
  environment:
    DATABASE_URL: postgres://dearly:${POSTGRES_PASSWORD:?set it in .env, to letters and digits}@postgres:5432/dearly
    REDIS_URL: redis://redis:6379
    SMTP_URL: ${SMTP_URL:-smtp://mailpit:1025?require_tls=false}
    DEARLY_API_KEY: ${DEARLY_API_KEY:?set it in .env, to a long random text}
    DEARLY_PUBLIC_URL: ${DEARLY_PUBLIC_URL:-http://localhost:3700}
    DEARLY_OUTBOX: ${DEARLY_OUTBOX:-false}
  # For other providers and settings:
  # volumes: ["./dearly.yaml:/project/dearly.yaml:ro"]
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:3700/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))"]
    interval: 10s
    timeout: 5s
    start_period: 30s

services:
  api:
    <<: *dearly
    command: [serve]
    ports: ["127.0.0.1:3700:3700"]

  worker:
    <<: *dearly
    command: [worker, --port, "3700"]

  postgres:
    image: postgres:18-bookworm
    restart: unless-stopped
    shm_size: 256mb
    command: [postgres, -c, max_connections=200, -c, shared_buffers=256MB, -c, max_wal_size=2GB]
    environment:
      POSTGRES_USER: dearly
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, to letters and digits}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      # Over TCP, which the server that sets up a new volume does not answer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, dearly]
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  # Catches all email until SMTP_URL names a real server. Read it at http://localhost:8025.
  mailpit:
    image: axllent/mailpit:v1.20.4
    restart: unless-stopped
    ports: ["127.0.0.1:8025:8025"]
    healthcheck:
      test: [CMD, /mailpit, readyz]
      interval: 10s

volumes:
  postgres:
  redis:
