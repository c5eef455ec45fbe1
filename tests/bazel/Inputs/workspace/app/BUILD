load("@rules_cc//cc:defs.bzl", "cc_binary", "cc_library")

package(default_visibility = ["//visibility:public"])

cc_binary(
    name = "app",
    srcs = ["main.cpp"],
    deps = [
        ":vendored",
        "//net",
    ],
)

cc_library(
    name = "vendored",
    srcs = ["vendored.c"],
    tags = ["no-rask"],
)

genrule(
    name = "generate",
    srcs = ["buy.cpp"],
    outs = ["sell.cpp"],
    cmd = "sed s/buy/sell/ $< >$@",
)

cc_library(
    name = "tickets",
    srcs = [
        "buy.cpp",
        "sell.cpp",
    ],
    hdrs = ["ticket.hpp"],
    deps = ["@rask//:headers"],
)
