# docker build -f Containerfile -t hearth .    With --platform linux/arm64 or linux/arm/v7 it
# cross-compiles, and needs no emulator.
FROM --platform=${BUILDPLATFORM:-linux} docker.io/library/debian:bookworm-slim AS build
ARG TARGETARCH
COPY scripts/image-root scripts/common.sh /src/scripts/
RUN /src/scripts/image-root install "$TARGETARCH"
COPY . /src
RUN /src/scripts/image-root build "$TARGETARCH"

FROM scratch
COPY --from=build /image/ /
COPY --from=build --chown=953:953 /state /var/lib/hearth
ENV PATH=/usr/bin
USER 953:953
VOLUME /var/lib/hearth
EXPOSE 53/udp 53/tcp
HEALTHCHECK --interval=30s --timeout=10s --start-period=10s CMD ["hearth", "health"]
ENTRYPOINT ["hearth"]
CMD ["serve", "--watch"]
