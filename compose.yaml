services:
  collector:
    build: .
    environment:
      LOGFERRY_DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD}@database/logferry
    ports:
      - 127.0.0.1:4317:4317
      - 127.0.0.1:4318:4318
    depends_on:
      database:
        condition: service_healthy
    stop_grace_period: 20s
    restart: unless-stopped

  database:
    image: timescale/timescaledb:2.28.3-pg17
    # Parallel queries and vacuums work in shared memory, of which Docker gives a container 64 MB.
    shm_size: 1gb
    environment:
      POSTGRES_DB: logferry
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username postgres --dbname logferry
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
