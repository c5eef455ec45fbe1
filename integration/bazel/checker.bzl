"""Makes a repository of the rask-check that is installed on this machine."""

_BUILD = """\
load(":cc.bzl", "cc_library")

exports_files(["rask-check"])

cc_library(
    name = "headers",
    hdrs = glob(["include/rask/**"]),
    includes = ["include"],
    visibility = ["//visibility:public"],
)
"""

# Bazel 9 has the rules for C++ only in rules_cc, whose files for them do not load in old releases.
_FROM_RULES_CC = """\
load("@rules_cc//cc:cc_library.bzl", _cc_library = "cc_library")
load("@rules_cc//cc/common:cc_common.bzl", _cc_common = "cc_common")
load("@rules_cc//cc/common:cc_info.bzl", _CcInfo = "CcInfo")

cc_library = _cc_library
cc_api = _cc_common
CcProvider = _CcInfo
"""

_BUILT_IN = """\
def cc_library(**attributes):
    native.cc_library(**attributes)

cc_api = cc_common
CcProvider = CcInfo
"""

def _has_built_in_rules():
    """Debian's Bazel 4 has no version number."""
    major = native.bazel_version.partition(".")[0]
    return not major.isdigit() or int(major) < 8

def _rask_checker(ctx):
    wanted = ctx.os.environ.get("RASK_CHECK", "")
    checker = ctx.path(wanted) if wanted else ctx.which("rask-check")
    if not checker or not checker.exists:
        fail("{} was not found. Install it, or pass --repo_env=RASK_CHECK=/its/path.".format(
            wanted or "rask-check",
        ))
    ctx.symlink(checker, "rask-check")

    # An installation has the headers beside bin/, and a checkout has them beside build/.
    prefix = checker.realpath.dirname.dirname
    for top in [prefix, prefix.dirname]:
        if top and top.get_child("include").get_child("rask").exists:
            ctx.symlink(top.get_child("include").get_child("rask"), "include/rask")
            break
    if not ctx.path("include/rask").exists:
        fail("the headers of {} are not in {}/include/rask".format(checker, prefix))
    ctx.file("BUILD.bazel", _BUILD)
    ctx.file("cc.bzl", _BUILT_IN if _has_built_in_rules() else _FROM_RULES_CC)

rask_checker = repository_rule(
    implementation = _rask_checker,
    environ = ["PATH", "RASK_CHECK"],
    local = True,
    doc = "Finds rask-check in RASK_CHECK, or else on the PATH.",
)
