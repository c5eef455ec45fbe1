load("@rask//:defs.bzl", "rask_report")

package(default_visibility = ["//visibility:public"])

filegroup(
    name = "rask_config",
    srcs = [".rask.json"],
)

filegroup(
    name = "rask_baseline",
    srcs = glob(
        ["baseline.json"],
        allow_empty = True,
    ),
)

rask_report(
    name = "findings",
    deps = [
        "//app",
        "//app:tickets",
    ],
)
