# From the repository's root:
#   docker build -f deploy/Dockerfile --target sidecar  -t levee-sidecar:0.1.0 .
#   docker build -f deploy/Dockerfile --target detector -t levee-detector:0.1.0 .

FROM maven:3.9.11-eclipse-temurin-25-noble AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn --batch-mode --no-transfer-progress -Dquick -Dmaven.test.skip -Dlevee.skipArchive package
# All of Java SE, since libraries reach for parts of it on rare paths, and the JDK modules that they use.
RUN jlink --no-header-files --no-man-pages --compress zip-6 --output target/java --add-modules \
    java.se,jdk.charsets,jdk.httpserver,jdk.jfr,jdk.management,jdk.naming.dns,jdk.net,jdk.security.auth,jdk.security.jgss,jdk.unsupported

# Not Alpine: Netty's native transports are built for glibc.
FROM ubuntu:noble-20251013 AS base
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin levee
COPY --from=build /src/target/java /opt/java
COPY deploy/image/levee-ready /usr/local/bin/levee-ready
ENV JAVA_HOME=/opt/java PATH=/opt/levee/bin:$PATH LANG=C.UTF-8
ENTRYPOINT ["levee"]

# The whole command, so that `levee blocks`, `check` and `replay` run from this image too.
FROM base AS detector
COPY --from=build /src/cli/target/levee /opt/levee
USER 10001:10001
EXPOSE 9181
HEALTHCHECK --interval=5s --start-period=60s CMD ["levee-ready", "127.0.0.1:9181"]
CMD ["detector", "--config", "/etc/levee/levee.yaml", "--listen", "0.0.0.0:9181"]

# The sidecar's own libraries only: no broker, no Kafka Streams, no Redis.
FROM base AS sidecar
COPY --from=build /src/sidecar/target/levee /opt/levee
# An archive made with a very large heap, as on a big build machine, would not fit a pod's JVM.
RUN JAVA_TOOL_OPTIONS=-Xmx256m levee sidecar --prepare
USER 10001:10001
EXPOSE 8080 9180
HEALTHCHECK --interval=5s --start-period=20s CMD ["levee-ready", "127.0.0.1:9180"]
CMD ["sidecar", "--config", "/etc/levee/levee.yaml"]
