# UNTESTED: this file has never been run.
# A Temporal service, two workers and the volume that they share:
#   docker compose -f deploy/compose.yaml up --build --detach
#   docker compose -f deploy/compose.yaml run --rm cascata roll example --out /runs/example --months 36
# The service is Temporal's single-process server, with no authentication, so only its web UI is published, on loopback.

name: cascata

x-cascata: &cascata
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  volumes:
    - runs:/runs
  depends_on:
    temporal:
      condition: service_healthy

services:
  temporal:
    image: temporalio/temporal:1.9.1
    command: >-
      server start-dev --ip 0.0.0.0 --ui-disable-news-fetch
      --db-filename /home/temporal/temporal.db --sqlite-pragma journal_mode=WAL
    environment:
      TEMPORAL_VERSION_CHECK_DISABLED: '1'
    ports:
      - 127.0.0.1:8233:8233
    volumes:
      - temporal:/home/temporal
    healthcheck:
      test: [CMD, temporal, operator, cluster, health, --address, '127.0.0.1:7233']
      interval: 5s
      retries: 12
    restart: unless-stopped

  worker:
    <<: *cascata
    command: worker --address temporal:7233 --root /runs
    deploy:
      replicas: 2
    stop_grace_period: 30s
    restart: unless-stopped

  # For commands; "up" leaves it out.
  cascata:
    <<: *cascata
    profiles: [command]
    environment:
      TEMPORAL_ADDRESS: temporal:7233

volumes:
  runs:
  temporal:
