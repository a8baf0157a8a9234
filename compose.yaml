# docker compose up -d --build
services:
  hearth:
    build: {context: ., dockerfile: Containerfile}
    image: localhost/hearth
    container_name: hearth
    # After `docker kill -s HUP`, Docker counts a container as stopped by hand, and unless-stopped would leave it down.
    restart: always
    # On the host's network hearth sees its clients' addresses. docs/setup.md has the alternative.
    network_mode: host
    read_only: true
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    volumes:
      - ./config:/etc/hearth:ro,z
      - state:/var/lib/hearth

volumes:
  state:
