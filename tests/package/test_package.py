"""A separate project uses rask-linear from each kind of package, and from git."""

import os
import re
import shutil
from pathlib import Path

import hosts
import lsp
from project import LEAK, ProjectTest, summary


class Package(ProjectTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(Path(__file__).with_name("consumer"), self.root / "my app")

    def configure(self, *options, ok=True):
        return self.call("cmake", "-Smy app", "-Bbuild", "-DCMAKE_CXX_COMPILER=g++", *options,
                         ok=ok)

    def build_and_run(self):
        self.call("cmake", "--build", "build")
        self.assertEqual(self.call("build/consumer"), "punched\n")

    def check_consumer(self, *options):
        """It builds; with its guard removed, the build fails until the leak is mended."""
        self.configure("-DCHECKED=ON", *options)
        self.build_and_run()
        main = self.root / "my app/main.cpp"
        main.write_text(main.read_text().replace("RASK_ENSURE { ticket.punch(); };", ""))
        for _ in range(2):
            self.assertEqual(summary(self.call("cmake", "--build", "build", ok=False)),
                             [(8, "leak")])

    def check_tools(self, prefix):
        # A header that only this copy has shows that the tools do not reach into the checkout.
        (prefix / "include/rask/installed.hpp").write_text("#include <rask/linear.hpp>\n")
        self.write("main.cpp", LEAK + "#include <stddef.h>\n#include <rask/installed.hpp>\n")
        flags = [f"-I{prefix}/include"]
        for command in (
            ["clang++", "--analyze", f"-fplugin={prefix}/lib/rask-analyzer.so", "-Xanalyzer",
             "-analyzer-checker=rask", "main.cpp", *flags],
            ["clang++", "-c", f"-fplugin={prefix}/lib/rask-plugin.so", "main.cpp", *flags],
            [prefix / "bin/rask-tidy", "--checks=-*,rask-*", "main.cpp", "--", *flags],
        ):
            self.assertEqual(summary(self.call(*command)), [(5, "leak")])
        output = self.call(prefix / "bin/rask-check", "--no-cache", "main.cpp", "--", ok=False)
        self.assertEqual(summary(output), [(5, "leak")])
        self.write("marked.c", "#include <rask/marks.h>\ntypedef int id RASK_LINEAR;\n"
                               "id next(void);\nvoid lose(void) { next(); }\n")
        self.call("gcc", "-c", "marked.c", *flags)
        output = self.call(prefix / "bin/rask-check", "--no-cache", "marked.c", "--", ok=False)
        self.assertEqual(summary(output), [(4, "leak")])
        self.assertTrue((prefix / "include/rask/marks.h").is_file())
        self.check_unmarked_project(prefix / "bin/rask-check")
        self.assertTrue(os.access(prefix / "share/rask/bazel/runner.py", os.X_OK))
        self.write("compile_flags.txt", flags[0])
        with lsp.Client([prefix / "bin/rask-clangd"]) as client:
            self.assertEqual([each["code"] for each in client.open(self.source)], ["rask-leak"])

    def check_unmarked_project(self, checker):
        """A leak across two files fails the gate, until a baseline accepts it."""
        self.write("plain/open.c", '#include <stdio.h>\nFILE *start(void) { return tmpfile(); }\n')
        self.write("plain/use.c", "#include <stdio.h>\nFILE *start(void);\n"
                                  "void use(void) { FILE *log = start(); }\n")
        self.write("plain/.rask.json", '{"models": ["posix"]}')
        self.write("plain/CMakeLists.txt", "cmake_minimum_required(VERSION 3.21)\n"
                                           "project(plain C)\nadd_library(plain open.c use.c)\n")
        self.call("cmake", "-Splain", "-Bplain/build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
        gate = [checker, "-p", "plain/build"]
        self.assertEqual(summary(self.call(*gate, ok=False)), [(3, "leak")])
        self.call(*gate, "--write-baseline=plain/baseline.json")
        self.call(*gate, "--baseline=plain/baseline.json")

    def pack(self, generator, pattern):
        self.call("cpack", "--config", hosts.BUILD / "CPackConfig.cmake", "-G", generator, "-B.")
        (package,) = self.root.glob(pattern)
        shutil.rmtree(self.root / "_CPack_Packages")
        return package

    def test_install(self):
        self.call("cmake", "--install", hosts.BUILD, "--prefix", self.root / "prefix")
        self.check_consumer("-GUnix Makefiles", f"-DCMAKE_PREFIX_PATH={self.root / 'prefix'}")

    def test_versions_that_find_it(self):
        self.call("cmake", "--install", hosts.BUILD, "--prefix", self.root / "prefix")
        release = re.search(r"^## ((\d+)\.(\d+)\.\d+)$", (hosts.ROOT / "CHANGELOG.md").read_text(),
                            re.MULTILINE)
        self.assertIn(f"rask-check {release[1]} ", self.call("prefix/bin/rask-check", "--version"))
        self.assertIn(f'version = "{release[1]}"',
                      (self.root / "prefix/share/rask/bazel/MODULE.bazel").read_text())
        later = f"{release[2]}.{int(release[3]) + 1}"
        for wanted in "0.1", "0.1.0", release[1], later:
            with self.subTest(wanted):
                self.write("my app/CMakeLists.txt", "cmake_minimum_required(VERSION 3.21)\n"
                           f"project(asks NONE)\nfind_package(rask {wanted} REQUIRED)\n")
                self.configure(f"-DCMAKE_PREFIX_PATH={self.root / 'prefix'}", ok=wanted != later)

    def test_rask_check_takes_what_the_target_compiles(self):
        self.call("cmake", "--install", hosts.BUILD, "--prefix", self.root / "prefix")
        leak = "struct [[rask::linear]] T { T(); };\nvoid f() { T t; }\n"
        for name in ("odd.txt", "template.in", "unused.cpp", "other.cpp"):
            self.write(f"my app/{name}", leak)
        self.write("my app/CMakeLists.txt", """\
cmake_minimum_required(VERSION 3.21)
project(kinds CXX)
find_package(rask REQUIRED)
add_custom_command(OUTPUT made.cpp COMMAND cp ${CMAKE_SOURCE_DIR}/template.in made.cpp VERBATIM)
add_library(kinds OBJECT odd.txt made.cpp unused.cpp)
set_source_files_properties(odd.txt PROPERTIES LANGUAGE CXX)
set_source_files_properties(unused.cpp PROPERTIES HEADER_FILE_ONLY ON)
target_precompile_headers(kinds PRIVATE <cstddef>)
add_library(kinds2 OBJECT other.cpp)
rask_check(kinds)
""")
        self.configure("-GNinja", f"-DCMAKE_PREFIX_PATH={self.root / 'prefix'}",
                       "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", "-DCMAKE_CXX_FLAGS=-w")
        output = self.call("cmake", "--build", "build", ok=False)
        self.assertEqual([Path(file).name for file, _, _ in hosts.FINDING.findall(output)],
                         ["made.cpp", "odd.txt"])
        self.assertNotIn("cannot check", output)

    def test_the_installed_manual_has_what_it_links_to(self):
        self.call("cmake", "--install", hosts.BUILD, "--prefix", self.root / "prefix")
        links = [page.parent / link for page in (self.root / "prefix/share/doc").rglob("*.md")
                 for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text())]
        self.assertTrue(links)
        self.assertEqual([link for link in links if not link.exists()], [])

    def test_tarball_works_wherever_it_is_unpacked(self):
        prefix = self.root / "some where"
        prefix.mkdir()
        self.call("tar", "-xf", self.pack("TGZ", "*.tar.gz"), "-C", prefix, "--strip-components=1")
        self.check_tools(prefix)
        self.check_consumer("-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_UNITY_BUILD=ON")

    def test_deb(self):
        package = self.pack("DEB", "rask-linear_*.deb")
        self.assertRegex(self.call("dpkg-deb", "--field", package, "Depends"), "libclang-cpp")
        self.call("dpkg-deb", "--extract", package, "unpacked")
        self.check_tools(self.root / "unpacked/usr")
        self.check_consumer("-GNinja", f"-DCMAKE_PREFIX_PATH={self.root / 'unpacked/usr'}")

    def repository(self):
        """A git repository of the working tree, whether or not that is one."""
        url = self.root / "rask.git"
        git = ["git", f"--git-dir={url}", f"--work-tree={hosts.ROOT}", "-c", "user.name=Test",
               "-c", "user.email=test@example.invalid", "-c", "commit.gpgSign=false"]
        self.call("git", "init", "--bare", "--initial-branch=main", url)
        self.call(*git, "add", "--all")
        self.call(*git, "commit", "--message=Snapshot")
        return f"-DRASK_URL={url.as_uri()}"

    def test_fetch_content_needs_no_llvm(self):
        self.configure(self.repository(), "-GNinja",
                       f"-DCMAKE_FIND_ROOT_PATH={self.root / 'nothing'}",
                       *(f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY"
                         for kind in ("INCLUDE", "LIBRARY", "PACKAGE")))
        self.build_and_run()
        self.assertNotIn("RASK_LLVM", (self.root / "build/CMakeCache.txt").read_text())

    def test_fetch_content_checks_with_an_installed_checker(self):
        self.check_consumer(self.repository(), "-GNinja",
                            f"-DCMAKE_PROGRAM_PATH={hosts.CHECK.parent}")

    def test_rask_check_without_the_checker_says_so(self):
        output = self.configure(self.repository(), "-GNinja", "-DCHECKED=ON",
                                "-DRASK_CHECK_EXECUTABLE=OFF", ok=False)
        self.assertIn("rask-check was not found", output)
