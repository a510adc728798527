"""A stand-in for GitHub on 127.0.0.1, which can misbehave on request."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from kinwidgets.data.downloads import published
from kinwidgets.data.sources import SOURCES


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        mirror.requests.append(self.path)
        if mirror.folder is None or self.path not in mirror.names:
            self.send_error(404)
            return
        if mirror.fault == "hang up":
            return
        if mirror.statuses:
            self.send_response(mirror.statuses.pop(0))
            for header in mirror.headers.items():
                self.send_header(*header)
            self.end_headers()
            return
        content = (mirror.folder / mirror.names[self.path]).read_bytes()
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        faults = {"cut": content[: len(content) // 2], "wrong": content[::-1]}
        self.wfile.write(faults.get(mirror.fault, content))

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.fault, self.requests = folder, None, []
        self.statuses, self.headers = [], {}  # the answers to give before any file
        self.url = f"http://127.0.0.1:{self.server_port}"
        files = [file for source in SOURCES for file in published(source)]
        self.names = {f"/{f.repository}/{f.commit}/{f.path}": f.name for f in files}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
