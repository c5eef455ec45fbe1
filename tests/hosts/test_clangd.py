"""rask-clangd over the Language Server Protocol."""

import hosts
from project import COPY, FLAGS, GUARDED, LEAK, MENDED, ProjectTest

WARNING, INFORMATION = 2, 3


def findings(diagnostics):
    return [(each["range"]["start"]["line"] + 1, each["code"].removeprefix("rask-"))
            for each in diagnostics if each.get("code", "").startswith("rask-")]


class Clangd(ProjectTest):
    def start(self, *options):
        return hosts.start_clangd(self.source, FLAGS, *options)

    def diagnostics(self, *options):
        with self.start(*options) as client:
            return client.open(self.source)

    def test_findings_follow_the_unsaved_text(self):
        with self.start() as client:
            self.assertEqual(findings(client.open(self.source)), [(5, "leak")])
            self.assertEqual(client.change(self.source, MENDED), [])
            self.assertEqual(findings(client.change(self.source, "\n" + LEAK)), [(6, "leak")])

    def test_notes_are_related_locations(self):
        (leak,) = self.diagnostics()
        self.assertEqual(leak["severity"], WARNING)
        self.assertNotIn("codeDescription", leak)
        places = [note["location"] for note in leak["relatedInformation"]]
        self.assertEqual([(each["uri"], each["range"]["start"]["line"] + 1) for each in places[:2]],
                         [(self.source.as_uri(), 3), (self.source.as_uri(), 4)])

    def test_fix_it_is_a_code_action(self):
        self.write("main.cpp", COPY)
        with self.start() as client:
            (copy,) = [each for each in client.open(self.source) if each["code"] == "rask-copy"]
            (action,) = client.request(
                "textDocument/codeAction", textDocument={"uri": self.source.as_uri()},
                range=copy["range"], context={"diagnostics": [copy], "only": ["quickfix"]})
            lines = COPY.split("\n")
            for edit in reversed(action["edit"]["changes"][self.source.as_uri()]):
                start, end = edit["range"]["start"], edit["range"]["end"]
                old = lines[start["line"]]
                lines[start["line"]] = (
                    old[:start["character"]] + edit["newText"] + old[end["character"]:])
            self.assertEqual(lines[4], "  sink(std::move(file));")
            self.assertEqual(client.change(self.source, "\n".join(lines)), [])

    def test_half_typed_code_keeps_old_findings_and_invents_none(self):
        typed = "  if (f.read() > 0) { sink(static_cast<File &&>(f)); } else f.close();"
        with self.start() as client:
            client.open(self.source)
            for length in range(3, len(typed) + 1):
                text = LEAK + "void next() {\n  File f;\n" + typed[:length] + "\n}\n"
                diagnostics = client.change(self.source, text)
                if any(each["severity"] == 1 for each in diagnostics) or length == len(typed):
                    self.assertEqual(findings(diagnostics), [(5, "leak")], typed[:length])

    def test_function_without_its_closing_brace(self):
        self.write("main.cpp", LEAK + "void next() {\n  File f;\n  f.read();\n")
        self.assertEqual(findings(self.diagnostics()), [(5, "leak")])

    def test_finds_the_headers_of_clang(self):
        self.write("main.cpp", "#include <stddef.h>\n#include <stdarg.h>\nsize_t size;\n")
        self.assertEqual(self.diagnostics(), [])

    def test_on_beside_a_projects_own_checks(self):
        self.write(".clang-tidy", "Checks: '-*,modernize-use-nullptr'")
        self.write("main.cpp", LEAK + "int *none = 0;\n")
        self.assertCountEqual([each["code"] for each in self.diagnostics()],
                              ["rask-leak", "modernize-use-nullptr"])

    def test_turned_off_by_name(self):
        self.write(".clangd", "Diagnostics: {ClangTidy: {Remove: rask-leak}}")
        self.assertEqual(self.diagnostics(), [])

    def test_explain(self):
        self.write("main.cpp", GUARDED)
        self.write(".clang-tidy", "{Checks: 'rask-*', WarningsAsErrors: '*'}")
        self.assertEqual(self.diagnostics(), [])
        by_option = self.diagnostics("--explain")
        self.write(".clangd", "Diagnostics: {ClangTidy: {Add: rask-explain}}")
        self.assertEqual(self.diagnostics(), by_option)
        self.assertEqual(findings(by_option), [(8, "explain")])
        self.assertEqual(by_option[0]["severity"], INFORMATION)
        self.assertRegex(by_option[0]["message"], r"b.close\(\).*a.close\(\)")

    def test_is_still_a_whole_clangd(self):
        self.write("main.cpp", LEAK + "auto count = 1;\n")
        with self.start() as client:
            client.open(self.source)
            document = {"uri": self.source.as_uri()}
            items = client.request("textDocument/completion", textDocument=document,
                                   position={"line": 5, "character": 7})["items"]
            self.assertIn("close", [item["filterText"] for item in items])
            auto = {"start": {"line": 8, "character": 0}, "end": {"line": 8, "character": 4}}
            actions = client.request("textDocument/codeAction", textDocument=document, range=auto,
                                     context={"diagnostics": []})
            self.assertIn("Replace with deduced type", [action["title"] for action in actions])
