"""A stand-in for the two routes of Docker's API that list containers and stream events."""

import contextlib
import http.server
import json
import os
import queue
import socketserver
import threading
import urllib.parse


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *_):
        pass

    def parse_request(self):
        self.server.docker.asked.append(self.raw_requestline.decode().split("?")[0].removesuffix(" HTTP/1.1\r\n"))
        return super().parse_request()

    def do_GET(self):
        docker, url = self.server.docker, urllib.parse.urlparse(self.path)
        if url.path == "/containers/json":
            body = json.dumps(list(docker.containers.copy().values())).encode()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)
        elif url.path == "/events" and docker.has_events == "held back":
            self.rfile.read(1)
        elif url.path == "/events" and docker.has_events:
            self.stream(json.loads(urllib.parse.parse_qs(url.query)["filters"][0])["event"])
        else:
            self.send_error(403)

    def stream(self, wanted):
        self.server.docker.streams.append(events := queue.Queue())
        self.send_response(200)
        self.send_header("Transfer-Encoding", "chunked")
        self.end_headers()
        self.close_connection = True
        with contextlib.suppress(OSError):
            for event in iter(events.get, None):
                if event["Action"] in wanted:
                    line = json.dumps(event).encode() + b"\n"
                    self.wfile.write(b"%x\r\n%s\r\n" % (len(line), line))


class Docker:
    def __init__(self, lab, place, has_events=True):
        """`place` is the path of a socket, or an address and a port."""
        self.place, self.has_events, self.containers, self.streams, self.asked = place, has_events, {}, [], []
        self.start()
        lab.keep(self)

    def start(self):
        is_tcp = isinstance(self.place, tuple)
        self.server = (http.server.ThreadingHTTPServer if is_tcp else socketserver.ThreadingUnixStreamServer)(
            self.place, Handler)
        self.server.docker, self.server.daemon_threads = self, True
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()

    def announce(self, action, name):
        for stream in self.streams:
            stream.put({"Type": "container", "Action": action, "Actor": {"ID": name, "Attributes": {"name": name}}})

    def run(self, name, labels, address="172.17.0.2"):
        self.containers[name] = {"Id": name, "Names": [f"/{name}"], "State": "running", "Labels": labels,
                                 "NetworkSettings": {"Networks": {"bridge": {"IPAddress": address}}}}
        self.announce("start", name)

    def kill(self, name):
        del self.containers[name]
        self.announce("die", name)

    def stop(self):
        with contextlib.suppress(OSError, TypeError):
            os.unlink(self.place)
        self.server.shutdown()
        self.server.server_close()
        for stream in self.streams:
            stream.put(None)
