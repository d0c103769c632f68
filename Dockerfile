# Debian and not Alpine, since the embedded PostgreSQL needs glibc.
FROM node:22-bookworm-slim AS build
WORKDIR /opt/dearly
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts && rm -rf dist/bench

FROM node:22-bookworm-slim
COPY --from=build /opt/dearly/package.json /opt/dearly/LICENSE /opt/dearly/
COPY --from=build /opt/dearly/node_modules /opt/dearly/node_modules
COPY --from=build /opt/dearly/dist /opt/dearly/dist
COPY --from=build /opt/dearly/schemas /opt/dearly/schemas
COPY --from=build /opt/dearly/starter /opt/dearly/starter
COPY --from=build /opt/dearly/templates /opt/dearly/templates
RUN ln -s /opt/dearly/dist/services/cli/main.js /usr/local/bin/dearly && install -d -o node -g node /project

ENV NODE_ENV=production DEARLY_HOST=0.0.0.0 PORT=3700
USER node
WORKDIR /project
EXPOSE 3700
ENTRYPOINT ["dearly"]
CMD ["start"]
