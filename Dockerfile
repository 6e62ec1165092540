FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN mkdir -p /out/data /out/tmp && \
    CGO_ENABLED=0 go build -trimpath -o /out/grantbook \
      -ldflags "-s -w -X github.com/grantbook/grantbook/internal/cli.version=$VERSION" . && \
    scripts/notices.sh > /out/THIRD_PARTY_NOTICES.txt

FROM scratch
# For an identity provider or a database that is reached over TLS.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/grantbook /usr/local/bin/
COPY --from=build /src/LICENSE /out/THIRD_PARTY_NOTICES.txt /usr/share/doc/grantbook/
# The default database is SQLite, in the working directory.
COPY --from=build --chown=65532:65532 /out/data /data
COPY --from=build --chown=65532:65532 /out/tmp /tmp
USER 65532:65532
WORKDIR /data
VOLUME /data
ENV PATH=/usr/local/bin GRANTBOOK_LISTEN=:8080 GRANTBOOK_LOG_FORMAT=json
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/grantbook"]
CMD ["serve"]
