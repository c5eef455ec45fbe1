import json

import project
from gate import INCLUDE, GateTest, leak


class Configuration(GateTest):
    def configure(self, folder=".", **settings):
        self.write(f"{folder}/.rask.json", json.dumps(settings))

    def test_the_nearest_file_applies_and_options_prevail(self):
        self.write("strict/a.cpp", project.LEAK_IF_STRICT)
        self.write("strict/lax/b.cpp", project.LEAK_IF_STRICT)
        self.database("strict/a.cpp", "strict/lax/b.cpp")
        self.configure("strict", exceptions="strict", version=1, **{"$schema": "x"})
        self.configure("strict/lax")
        self.assertEqual(self.check(1).findings, ["strict/a.cpp:5 leak-on-throw"])
        self.check(0, "--exceptions=visible")
        self.assertEqual(len(self.check(1, "--exceptions=strict").findings), 2)

    def test_exclude(self):
        files = ["gen/a.cpp", "src/gen/b.cpp", "src/c.pb.cpp", "src/general.cpp"]
        for name in files:
            self.write(name, INCLUDE + leak("f"))
        self.database(*files, "main.cpp")
        for glob, gone in {
            "gen": files[:2], "gen/": files[:2], "**/gen/**": files[:2],
            "./gen": files[:1], "gen/*": files[:1], "gen/**": files[:1],
            "*.pb.cpp": files[2:3], "src/*.cpp": files[2:], "src/**/*.cpp": files[1:],
            "src/[a-c].??.cpp": files[2:3], f"../{self.root.name}/src": files[1:],
            str(self.root / "gen"): files[:1], self.root.name: [],
        }.items():
            with self.subTest(glob):
                self.configure(exclude=[glob])
                left = {each.partition(":")[0] for each in self.check(1).findings}
                self.assertEqual(left, {"main.cpp", *files} - set(gone))

    def test_excluded_headers_are_silent_and_excluded_units_are_not_parsed(self):
        self.write("vendor/lib.hpp", "inline " + leak("theirs"))
        self.write("vendor/broken.cpp", "#error\n")
        self.write("main.cpp", INCLUDE + '#include "vendor/lib.hpp"\n')
        self.database("main.cpp", "vendor/broken.cpp")
        self.configure(exclude=["vendor"])
        self.assertIn("1 unit excluded", self.check(0, cwd="build").err)
        self.assertIn("1 unit excluded", self.check(0, "main.cpp", "vendor/broken.cpp").err)

    def test_disable(self):
        self.sources(a=leak("a") + "void b() { File f; f.close(); f.close(); }\n")
        self.configure(disable=["rask-leak*"])
        self.assertEqual(self.check(1).findings, ["a.cpp:3 double-consume"])

    def test_model_files_their_changes_and_their_unmatched_entries(self):
        def model(*types):
            entries = [{"name": name, "kind": "linear"} for name in types]
            text = json.dumps({"version": 1, "types": entries}, indent=2)
            self.write("tools/ours.json", "\ufeff" + text.replace("\n", "\r\n"))
        self.sources(a="struct Lock { Lock(); };\nvoid f() { Lock lock; }\n", b="struct Key {};\n")
        self.configure(models=["tools/ours.json"])
        model("Lokc", "Key")
        self.assertNotIn("Lokc", self.check(0, cwd="build").err)
        for _ in ("cold", "with a cache"):
            notes = self.check(0, "--list-unmatched-models").err
            self.assertRegex(notes, "ours.json: .*'Lokc' matches no declaration")
            self.assertNotIn("Key", notes)
        model("Lock")
        self.assertEqual(self.check(1).findings, ["a.cpp:3 leak"])
        self.configure()
        self.check(0)
        self.check(1, "--model=../tools/ours.json", cwd="build")
        self.write("tools/ours.json", '{"version": 1,\n"tipes": []}')
        self.assertIn("ours.json:2:1: unknown key", self.check(2, "--model=tools/ours.json").err)

    def test_bom_and_crlf(self):
        self.write(".rask.json", '\ufeff{\r\n  "disable": ["rask-leak"]\r\n}\r\n')
        self.check(0, "main.cpp", "--")

    def test_mistakes_get_the_file_the_line_and_the_cause(self):
        for text, cause in {
            b'{\n "modles": []}': "2:2: unknown key 'modles'; did you mean 'models'?",
            b'{\r\n"exceptions": "strct"}': "2:15: unknown exception mode 'strct'; did you mean",
            b'{"disable": ["rask-copy",\n "leak"]}':
                "2:2: unknown finding 'leak'; did you mean 'rask-leak'?",
            b'{"baseline": "b.json"}': "1:2: unknown key 'baseline'; choose from 'exceptions', ",
            b'{"models": ["threads"]}': "1:13: unknown model 'threads'; did you mean 'thread'?",
            b'{"models": ["gone.json"]}': "1:13: cannot find the model file",
            b'{"models": "posix"}': "1:12: 'models' must be an array of strings",
            b'{"version":1,"exclude":[3]}': "1:25: expected a string",
            b'{"exclude": ["[a"]}': "1:14: '[a': invalid glob pattern",
            b'{"exclude": ["!a"]}': "1:14: '!a': a pattern cannot be negated",
            b'{"exclude": ["a\\\\b"]}': "1:14: 'a\\b': separate directories with '/'",
            b'{"version": 2}': "1:13: unsupported version",
            b'{"models": [],\n"models": []}': "2:1: duplicate key 'models'",
            b'{"models": [],\n}': "1:14: JSON does not allow a comma after the last item",
            b"{\n// why\n}": "2:1: JSON does not allow comments",
            b'{\n"models" []}': "2:10: malformed JSON: unexpected '['; expected ':'",
            b'{"exclude": ["caf\xe9"]}': "1:19: the text is not valid UTF-8",
            b"{\n<<<<<<< HEAD\n}": "2:1: unresolved merge conflict",
            b"{}\0junk": "1:3: the file holds a NUL byte",
            b"[]": "1:1: expected an object",
            b"[" * 100_000: "1:101: values are nested too deeply",
            b" \n": "1:1: the file is empty",
            "{}".encode("utf-16"): "1:1: the file is UTF-16",
            "{}".encode("utf-16-be"): "1:1: the file is UTF-16",
        }.items():
            with self.subTest(text[:50]):
                (self.root / ".rask.json").write_bytes(text)
                self.assertIn(f"{self.root}/.rask.json:{cause}",
                              self.check(2, "main.cpp", "--").err)
