load("@rules_cc//cc:defs.bzl", "cc_library")

cc_library(
    name = "io",
    srcs = ["io.c"],
    hdrs = ["io.h"],
    include_prefix = "files",
    local_defines = ["MODE=O_RDONLY"],
    visibility = ["//visibility:public"],
)
