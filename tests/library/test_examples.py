"""Runs the programs of integration/examples on real files, sockets and databases."""

import fcntl
import os
import random
import socket
import sqlite3
import subprocess
import tempfile
import unittest
from pathlib import Path

EXAMPLES = Path(os.environ["RASK_BUILD_DIR"], "examples")
TIMEOUT = 60


def run(example, *arguments):
    return subprocess.run([EXAMPLES / example, *arguments], capture_output=True, text=True,
                          timeout=TIMEOUT)


class Example(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.keep(tempfile.TemporaryDirectory()))

    def keep(self, manager):
        self.addCleanup(manager.__exit__, None, None, None)
        return manager.__enter__()

    def start(self, example, *arguments):
        process = self.keep(subprocess.Popen(
            [EXAMPLES / example, *arguments], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        self.addCleanup(process.kill)
        return process

    def assert_failed(self, done, reason):
        self.assertEqual(done.returncode, 1)
        self.assertIn(reason, done.stderr)


class FileCopy(Example):
    def test_copies(self):
        content = random.Random(1).randbytes(200_000)
        (self.folder / "from").write_bytes(content)
        self.assertEqual(run("file_copy", self.folder / "from", self.folder / "to").returncode, 0)
        self.assertEqual((self.folder / "to").read_bytes(), content)
        self.assertEqual(sorted(os.listdir(self.folder)), ["from", "to"])

    def test_a_failure_at_any_step_changes_nothing(self):
        (self.folder / "file").write_text("old")
        (self.folder / "folder").mkdir()
        for source, target, reason in [
            ("missing", "file", "No such file"),
            ("file", "missing/file", "No such file"),
            ("folder", "file", "Is a directory"),
            ("file", "folder", "Is a directory"),
        ]:
            with self.subTest(source=source, target=target):
                self.assert_failed(run("file_copy", self.folder / source, self.folder / target),
                                   reason)
                self.assertEqual(sorted(os.listdir(self.folder)), ["file", "folder"])
                self.assertEqual((self.folder / "file").read_text(), "old")


class Retry(Example):
    def setUp(self):
        super().setUp()
        self.log = self.folder / "log"
        self.log.write_text("first ")
        self.holder = self.keep(open(self.log))
        fcntl.flock(self.holder, fcntl.LOCK_EX)

    def test_writes_through_the_file_that_it_got_back(self):
        process = self.start("retry", self.log, "second")
        self.assertIn("attempt 1 found the file locked", process.stderr.readline())
        renamed = self.log.rename(self.folder / "renamed")
        self.holder.close()
        self.assertEqual(process.wait(TIMEOUT), 0)
        self.assertEqual(renamed.read_text(), "first second")

    def test_gives_up(self):
        self.assert_failed(run("retry", self.log, "second"), "cannot append to")
        self.assertEqual(self.log.read_text(), "first ")


class EchoServer(Example):
    def setUp(self):
        super().setUp()
        self.server = self.start("echo_server")
        self.port = int(self.server.stdout.readline())

    def connect(self):
        return self.keep(socket.create_connection(("127.0.0.1", self.port), TIMEOUT))

    def assert_echoes(self, client):
        client.sendall(b"hello")
        self.assertEqual(client.recv(5, socket.MSG_WAITALL), b"hello")

    def assert_hung_up(self, client, farewell):
        with client.makefile("rb") as stream:
            self.assertEqual(stream.read(), farewell)

    def test_serves_four_clients_and_closes_them_all(self):
        clients = [self.connect() for _ in range(4)]
        for client in clients:
            self.assert_echoes(client)
        self.assert_hung_up(self.connect(), b"busy\n")

        clients[1].shutdown(socket.SHUT_WR)
        self.assert_hung_up(clients[1], b"")
        clients[1] = self.connect()
        self.assert_echoes(clients[1])

        self.server.stdin.close()
        for client in clients:
            self.assert_hung_up(client, b"bye\n")
        self.assertEqual(self.server.wait(TIMEOUT), 0)


class SqliteTransfer(Example):
    def setUp(self):
        super().setUp()
        self.path = self.folder / "bank.db"
        self.database = sqlite3.connect(self.path, isolation_level=None)
        self.addCleanup(self.database.close)
        self.database.executescript("""
            CREATE TABLE accounts(name TEXT PRIMARY KEY, balance INTEGER CHECK (balance >= 0));
            INSERT INTO accounts VALUES ('ann', 100), ('bob', 0);""")

    def balances(self):
        return dict(self.database.execute("SELECT name, balance FROM accounts"))

    def test_committing_cancels_the_rollback(self):
        done = run("sqlite_transfer", self.path, "ann", "bob", "30")
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, "committed\n", ""))
        self.assertEqual(self.balances(), {"ann": 70, "bob": 30})

    def test_a_failure_half_way_rolls_back(self):
        for payer, reason in [("ann", "CHECK constraint"), ("eve", "no account is named eve")]:
            done = run("sqlite_transfer", self.path, payer, "bob", "101")
            self.assert_failed(done, reason)
            self.assertEqual(done.stdout, "rolling back\n")
            self.assertEqual(self.balances(), {"ann": 100, "bob": 0})

    def test_a_failed_commit_consumes_too(self):
        self.database.execute("BEGIN")
        self.balances()  # Takes a read lock, which makes COMMIT fail.
        done = run("sqlite_transfer", self.path, "ann", "bob", "30")
        self.database.execute("END")
        self.assert_failed(done, "database is locked")
        self.assertEqual(done.stdout, "")
        self.assertEqual(self.balances(), {"ann": 100, "bob": 0})


if __name__ == "__main__":
    unittest.main()
