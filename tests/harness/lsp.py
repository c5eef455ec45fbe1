"""A small client of the Language Server Protocol."""

import json
import os
import queue
import subprocess
import tempfile
import threading

TIMEOUT = 300
CAPABILITIES = {
    "textDocument": {
        "publishDiagnostics": {"relatedInformation": True},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
    }
}


class Client:
    """Runs a server for the length of a `with` block."""

    def __init__(self, command, initialization_options=None):
        self._log = tempfile.TemporaryFile()
        self._server = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log,
            env=os.environ | {"XDG_CONFIG_HOME": os.path.dirname(__file__)},  # clangd/config.yaml
        )
        self._inbox: queue.Queue = queue.Queue()
        self._serial = 0
        self._reader = threading.Thread(target=self._read, args=[self._server.stdout], daemon=True)
        self._reader.start()
        self.request("initialize", capabilities=CAPABILITIES, rootUri=None, processId=None,
                     initializationOptions=initialization_options or {})
        self.notify("initialized")

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        with self._log, self._server:
            try:
                if kind is None:
                    self.request("shutdown")
                    self.notify("exit")
                    if self._server.wait(TIMEOUT) != 0:
                        raise self._failure(f"exited with {self._server.returncode}")
            finally:
                self._server.kill()
                self._reader.join()

    def notify(self, method, **params):
        self._send(method=method, params=params)

    def request(self, method, **params):
        self._serial += 1
        self._send(id=self._serial, method=method, params=params)
        reply = self._wait(lambda got: got.get("id") == self._serial and "method" not in got)
        if "error" in reply:
            raise self._failure(f"refused {method}: {reply['error']}")
        return reply["result"]

    def open(self, path):
        """Opens a file and returns its diagnostics."""
        self._serial += 1
        self.notify("textDocument/didOpen", textDocument={
            "uri": path.as_uri(), "languageId": "c" if path.suffix == ".c" else "cpp",
            "version": self._serial, "text": path.read_bytes().decode(),
        })
        return self._diagnostics()

    def change(self, path, text):
        """Replaces the text of an open file, without saving it, and returns its diagnostics."""
        self._serial += 1
        self.notify("textDocument/didChange", contentChanges=[{"text": text}], wantDiagnostics=True,
                    textDocument={"uri": path.as_uri(), "version": self._serial})
        return self._diagnostics()

    def _diagnostics(self):
        return self._wait(
            lambda got: got.get("method") == "textDocument/publishDiagnostics"
            and got["params"].get("version") == self._serial
        )["params"]["diagnostics"]

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        assert self._server.stdin
        self._server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._server.stdin.flush()

    def _read(self, stream):
        length = 0
        for line in stream:
            if line.startswith(b"Content-Length:"):
                length = int(line.partition(b":")[2])
            elif not line.strip():
                self._inbox.put(json.loads(stream.read(length)))
        self._inbox.put(None)

    def _wait(self, wanted):
        try:
            while (message := self._inbox.get(timeout=TIMEOUT)) is not None:
                if wanted(message):
                    return message
        except queue.Empty:
            raise self._failure("did not answer") from None
        raise self._failure("stopped")

    def _failure(self, what):
        self._log.seek(0)
        return RuntimeError(f"the server {what}:\n{self._log.read().decode(errors='replace')}")
