"""Drives headless Chromium through its DevTools protocol, over a pair of pipes."""

import fcntl
import json
import os
import select
import subprocess
import tempfile
from pathlib import Path
from typing import Any

SECONDS_TO_ANSWER = 120
KEY_CODES = {"Tab": 9, "Enter": 13, "Escape": 27, "PageUp": 33, "PageDown": 34, "End": 35,
             "Home": 36, "ArrowUp": 38, "ArrowDown": 40}
FLAGS = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
         "--remote-debugging-pipe", "--no-first-run", "--disable-extensions",
         # The browser itself must not reach for the network either.
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND"]


class Browser:
    """One tab."""

    def __init__(self) -> None:
        self.profile = tempfile.TemporaryDirectory(prefix="rask-", ignore_cleanup_errors=True)
        commands, self.writer = os.pipe()
        self.reader, answers = os.pipe()

        def connect() -> None:
            """Chromium reads from descriptor 3 and writes to 4."""
            spare = [fcntl.fcntl(end, fcntl.F_DUPFD, 5) for end in (commands, answers)]
            for end, number in zip(spare, (3, 4)):
                os.dup2(end, number)
        self.process = subprocess.Popen(
            ["chromium", *FLAGS, f"--user-data-dir={self.profile.name}", "about:blank"],
            preexec_fn=connect, close_fds=False, stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(commands)
        os.close(answers)
        self.unread, self.calls = b"", 0
        self.events: list[Any] = []
        self.session: dict[str, str] = {}
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.resize(1200, 700)

    def close(self) -> None:
        os.close(self.writer)
        self.process.terminate()
        self.process.wait()
        os.close(self.reader)
        self.profile.cleanup()

    def receive(self) -> Any:
        while b"\0" not in self.unread:
            ready, _, _ = select.select([self.reader], [], [], SECONDS_TO_ANSWER)
            chunk = os.read(self.reader, 1 << 20) if ready else b""
            if not chunk:
                raise RuntimeError("Chromium does not answer")
            self.unread += chunk
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **parameters: Any) -> Any:
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": parameters, **self.session}
        os.write(self.writer, json.dumps(request).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.calls:
            pass
        if "error" in answer:
            raise RuntimeError(f"{method}: {answer['error']}")
        return answer["result"]

    def seen(self, method: str) -> list[Any]:
        """The parameters of each such event since the page was opened."""
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, page: Path, fragment: str = "") -> None:
        self.events = []
        self.call("Page.navigate", url=page.as_uri() + fragment)
        while not self.seen("Page.loadEventFired"):
            self.receive()

    def resize(self, width: int, height: int) -> None:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=1, mobile=False)

    def prefer(self, scheme: str) -> None:
        self.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": scheme}])

    def value(self, expression: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True,
                           awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['exceptionDetails']}")
        return answer["result"].get("value")

    def texts(self, selector: str) -> Any:
        return self.value(f"[...document.querySelectorAll({json.dumps(selector)})]"
                          ".map(each => each.textContent)")

    def press(self, *keys: str) -> None:
        """Each key is a character, or a name such as `Enter`."""
        for key in keys:
            detail: dict[str, object] = (
                {"windowsVirtualKeyCode": KEY_CODES[key]} if len(key) > 1 else {"text": key})
            for kind in ("keyDown", "keyUp"):
                self.call("Input.dispatchKeyEvent", type=kind, key=key, **detail)

    def errors(self) -> list[Any]:
        """Exceptions, and what the browser has logged, such as a breach of the page's policy."""
        return self.seen("Runtime.exceptionThrown") + self.seen("Log.entryAdded")
