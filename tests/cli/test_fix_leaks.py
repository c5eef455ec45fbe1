"""--fix-leaks writes the release that a programmer would, or leaves the file alone."""

import json

from gate import GateTest

HEADERS = """\
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int step(void);
"""
OPEN = """\
int run(void) {
    int fd = open("a", O_RDONLY);
    if (fd < 0)
        return -1;
"""
CLOSE = """\
    close(fd);
    return 0;
}
"""


class FixLeaks(GateTest):
    def fix(self, status, text):
        self.write("main.c", text)
        run = self.check(status, "--fix-leaks", "--model=posix,memory", "main.c", "--")
        return run, self.read("main.c")

    def assert_mends(self, before, after, style=lambda text: text):
        self.assertEqual(self.fix(0, style(HEADERS + before))[1], style(HEADERS + after))
        self.call("clang", "-fsyntax-only", "-Wall", "-Werror", "main.c")

    def assert_declines(self, source):
        run, text = self.fix(1, HEADERS + source)
        self.assertEqual(text, HEADERS + source)
        self.assertIn("applied 0 fix-its; found no single safe edit for 1 leak", run.err)

    def test_an_unbraced_branch_gets_braces_in_the_files_style(self):
        before = OPEN + "    if (step())\n        return 1;\n" + CLOSE
        after = OPEN + "    if (step()) {\n        close(fd);\n        return 1;\n    }\n" + CLOSE
        for name, style in (("spaces", str), ("tabs", lambda text: text.replace("    ", "\t")),
                            ("CRLF", lambda text: text.replace("\n", "\r\n"))):
            with self.subTest(name):
                self.assert_mends(before, after, style)

    def test_a_jump_past_the_clean_up_is_mended_before_it(self):
        jump = "void run(void) {\n    char *text = malloc(8);\n    if (step()) {\n" \
               "%s        goto out;\n    }\n    free(text);\nout:\n    step();\n}\n"
        self.assert_mends(jump % "", jump % "        free(text);\n")

    def test_a_loop_releases_before_it_goes_round(self):
        loop = """\
void run(int count) {
    while (count--) {
        char *text = malloc(8);
        if (step()) {
%s            continue;
        }
        free(text);
    }
}
"""
        self.assert_mends(loop % "", loop % "            free(text);\n")

    def test_a_result_that_uses_the_resource_is_computed_first(self):
        start = 'long size(FILE *other) {\n    FILE *in = fopen("a", "r");\n' \
                "    if (!in)\n        return 0;\n"
        _, text = self.fix(0, HEADERS + start + "    return ftell(in);\n}\n")
        self.assertRegex(text, r"(?s)long result = ftell\(in\);.*fclose\(in\);.*return result;")

    def test_errno_is_kept_for_a_caller_that_sees_a_failure(self):
        test = "    if (fsync(fd) < 0) {\n%s        return -1;\n    }\n"
        self.assert_mends(OPEN + test % "" + CLOSE, OPEN + test % (
            "        int saved_errno = errno;\n        close(fd);\n        errno = saved_errno;\n"
        ) + CLOSE)

    def test_two_values_at_one_exit_are_both_released(self):
        run, text = self.fix(0, HEADERS + OPEN + "    char *text = malloc(8);\n"
                             "    if (step()) {\n        return 1;\n    }\n"
                             "    free(text);\n" + CLOSE)
        self.assertIn("applied 2 fix-its", run.err)
        self.assertEqual((text.count("free(text);"), text.count("close(fd);")), (2, 2))

    def test_a_return_inside_a_macro_is_declined(self):
        self.assert_declines("#define TRY(x) do { if (x) return 1; } while (0)\n"
                             + OPEN + "    TRY(step());\n" + CLOSE)

    def test_a_release_that_another_build_has_is_not_doubled(self):
        self.assert_declines('void run(void) {\n    char *text = malloc(8);\n    step();\n'
                             "#ifdef TIDY\n    free(text);\n#endif\n}\n")

    def test_a_value_that_a_callee_overwrites_is_declined(self):
        self.assert_declines("static void reset(int *fd) { if (step()) fsync(*fd); *fd = -1; }\n"
                             + OPEN + "    reset(&fd);\n    return 0;\n}\n")

    def test_a_field_that_a_destructor_may_use_is_not_released(self):
        source = HEADERS + """\
struct Log { int fd = -1; ~Log() { if (step()) fsync(fd); } };
void run() {
    Log log;
    log.fd = dup(0);
}
"""
        self.write("main.cpp", source)
        self.check(1, "--fix-leaks", "--model=posix", "main.cpp", "--")
        self.assertEqual(self.read("main.cpp"), source)

    def test_a_choice_is_offered_but_not_made(self):
        source = """\
struct [[rask::linear]] Work {
  Work();
  [[rask::consumes]] void commit();
  [[rask::consumes]] void rollback();
};
void run() {
  Work work;
}
"""
        self.write("main.cpp", source)
        run = self.check(1, "--fix-leaks", "--format=json", "main.cpp", "--")
        self.assertEqual(self.read("main.cpp"), source)
        advice = [note["message"] for note in json.loads(run.out)["findings"][0]["notes"]]
        self.assertLessEqual({"add 'work.commit()'", "add 'work.rollback()'"}, set(advice))
