load("@rules_cc//cc:defs.bzl", "cc_library")

cc_library(
    name = "net",
    srcs = [
        "dial.c",
        "private.h",
        "route.c",
    ],
    hdrs = ["net.h"],
    copts = ["-DHOST=\\\"$(TARGET_CPU)\\\" -DPORT=80"],
    visibility = ["//visibility:public"],
    deps = ["//io"],
)
