# docker build -f Containerfile -t hearth .
FROM docker.io/library/debian:bookworm-slim AS build
# A Debian architecture to cross-compile for, where --platform has no emulator.
ARG CROSS=
COPY scripts/image-root scripts/common.sh /src/scripts/
RUN /src/scripts/image-root install "$CROSS"
COPY . /src
RUN /src/scripts/image-root build "$CROSS"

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
