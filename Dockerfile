FROM node:24-slim AS build
WORKDIR /source
COPY . .
RUN npm ci && npm pack --ignore-scripts --pack-destination /

FROM node:24-slim
WORKDIR /app
COPY --from=build /logferry-*.tgz /tmp/
RUN npm install --no-audit --no-fund /tmp/logferry-*.tgz && rm /tmp/*.tgz && install -d -o node /data
COPY scripts/docker-health-check.mjs /app/
ENV PATH=/app/node_modules/.bin:$PATH LOGFERRY_HOST=0.0.0.0 LOGFERRY_DATA_DIR=/data
USER node
VOLUME /data
EXPOSE 4317 4318
HEALTHCHECK --start-period=1m CMD ["node", "/app/docker-health-check.mjs"]
ENTRYPOINT ["logferry"]
CMD ["serve"]
