"""Checks C and C++ targets with rask-check, one action for each source.

What a library's functions do reaches its users as a file of summaries:

    //io:files  --RaskCheck-->  files.rask/summaries.json
                                        |
    //app:main  --RaskCheck <-----------+  -->  findings  --RaskGate-->  the build fails

RaskCheck succeeds whatever it finds, so that Bazel caches its findings and goes on to the users.
"""

load("@rask_checker//:cc.bzl", "CcProvider", "cc_api")

RaskInfo = provider(
    doc = "What rask-check found in a target and in all that it depends on. Each is a depset.",
    fields = {
        "summaries": "Model files that say what the functions do.",
        "results": "A file of findings for each source.",
        "gates": "Files that can be built only if there is no new finding.",
    },
)

_EDGES = ["deps", "implementation_deps"]
_TOOLCHAIN_TYPE = "@bazel_tools//tools/cpp:toolchain_type"
_LANGUAGES = {
    "c": "c",
    "C": "c++",
    "c++": "c++",
    "cc": "c++",
    "cpp": "c++",
    "cxx": "c++",
}

_RUNNER = attr.label(default = Label("//:runner.py"), allow_single_file = True)

def _attribute(ctx, name):
    return getattr(ctx.rule.attr, name, [])

def _collect(targets, field, direct = []):
    below = [getattr(target[RaskInfo], field) for target in targets if RaskInfo in target]
    return depset(direct, transitive = below)

def _toolchain(ctx):
    resolved = ctx.toolchains[_TOOLCHAIN_TYPE] if _TOOLCHAIN_TYPE in ctx.toolchains else None
    return resolved.cc if hasattr(resolved, "cc") else ctx.attr._cc_toolchain[cc_api.CcToolchainInfo]

def _compilation_context(target, ctx):
    """Everything that the target's own sources can include, which is more than its users can."""
    private = [each[CcProvider] for each in _attribute(ctx, "implementation_deps")]
    return cc_api.merge_cc_infos(cc_infos = [target[CcProvider]] + private).compilation_context

def _expand(ctx, name):
    """The values of an attribute such as `copts`, with `$(location ...)` and `$(VARIABLE)` filled."""
    named = _attribute(ctx, "additional_compiler_inputs") + _attribute(ctx, "data")
    variables = {}
    for toolchain in _attribute(ctx, "toolchains"):
        if platform_common.TemplateVariableInfo in toolchain:
            variables.update(toolchain[platform_common.TemplateVariableInfo].variables)
    return [
        ctx.expand_make_variables(name, ctx.expand_location(value, named), variables)
        for value in _attribute(ctx, name)
    ]

def _add_command(ctx, arguments, toolchain, context, language):
    """Adds the compiler and the flags with which Bazel builds the target's sources of a language."""
    features = cc_api.configure_features(
        ctx = ctx,
        cc_toolchain = toolchain,
        requested_features = ctx.features,
        unsupported_features = ctx.disabled_features + ["layering_check", "module_maps"],
    )
    options = ctx.fragments.cpp
    external = getattr(context, "external_includes", depset())
    variables = cc_api.create_compile_variables(
        feature_configuration = features,
        cc_toolchain = toolchain,
        user_compile_flags = options.copts + (options.conlyopts if language == "c" else options.cxxopts),
        include_directories = context.includes,
        quote_include_directories = context.quote_includes,
        system_include_directories = depset(transitive = [context.system_includes, external]),
        framework_include_directories = context.framework_includes,
        preprocessor_defines = context.defines,
    )
    action = language + "-compile"
    command = [cc_api.get_tool_for_action(feature_configuration = features, action_name = action)]
    command += cc_api.get_memory_inefficient_command_line(
        feature_configuration = features,
        action_name = action,
        variables = variables,
    )
    arguments.add_all(command, format_each = "--" + language + "-word=%s")

    # Bazel splits these as a shell would, and so does the runner.
    own = ["-D" + each for each in _expand(ctx, "local_defines")] + _expand(ctx, "copts")
    own += _expand(ctx, "conlyopts" if language == "c" else "cxxopts")
    arguments.add_all(own, format_each = "--" + language + "-words=%s")

def _run(ctx, verb, arguments, **action):
    arguments.use_param_file("@%s", use_always = True)
    arguments.set_param_file_format("multiline")
    ctx.actions.run(
        executable = ctx.file._runner,
        arguments = [verb, arguments],
        use_default_shell_env = True,
        **action
    )

def _run_checker(target, ctx, sources, known, summaries = None, result = None):
    """Runs rask-check on `sources`, given the summaries in `known`, to write the last two."""
    toolchain = _toolchain(ctx)
    context = _compilation_context(target, ctx)
    baseline = ctx.files._baseline if result else []
    if len(baseline) > 1:
        fail("the baseline must be one file")

    # Bazel lets a source include any file of `srcs` that it does not compile.
    included = [file for file in ctx.rule.files.srcs if file.extension not in _LANGUAGES]
    included += getattr(ctx.rule.files, "additional_compiler_inputs", [])
    readable = depset(
        sources + included + ctx.files._config,
        transitive = [context.headers, known, toolchain.all_files],
    )

    arguments = ctx.actions.args()
    arguments.add(ctx.file._checker, format = "--checker=%s")
    arguments.add_all(readable, format_each = "--input=%s")
    arguments.add_all(known, format_each = "--known=%s")
    arguments.add_all(baseline, format_each = "--baseline=%s")
    arguments.add_all([summaries] if summaries else [], format_each = "--summaries=%s")
    arguments.add_all([result] if result else [], format_each = "--result=%s")
    for language in ["c", "c++"]:
        written = [file for file in sources if _LANGUAGES[file.extension] == language]
        if written:
            arguments.add_all(written, format_each = "--" + language + "-source=%s")
            _add_command(ctx, arguments, toolchain, context, language)
    _run(
        ctx,
        "check",
        arguments,
        inputs = depset([ctx.file._checker] + baseline, transitive = [readable]),
        outputs = [file for file in [summaries, result] if file],
        mnemonic = "RaskCheck" if result else "RaskInfer",
        progress_message = "Checking linear types in " + sources[0].short_path if result else "Inferring summaries of " + str(target.label),
    )

def _own_sources(target, ctx):
    """Other repositories are not the project's to mend, and their functions count as unseen."""
    if CcProvider not in target or target.label.workspace_name or "no-rask" in _attribute(ctx, "tags"):
        return []
    return [file for file in getattr(ctx.rule.files, "srcs", []) if file.extension in _LANGUAGES]

def _rask_aspect(target, ctx):
    below = [each for edge in _EDGES for each in _attribute(ctx, edge)]
    sources = _own_sources(target, ctx)
    summaries, results, gates = [], [], []
    if sources:
        folder = target.label.name + ".rask/"
        summaries = [ctx.actions.declare_file(folder + "summaries.json")]
        results = [
            ctx.actions.declare_file(folder + file.short_path.replace("../", "external/") + ".json")
            for file in sources
        ]
        gates = [ctx.actions.declare_file(folder + "passed")]
        known = _collect(below, "summaries")
        if len(sources) == 1:
            _run_checker(target, ctx, sources, known, summaries[0], results[0])
        else:
            # The sources of one target call each other in any order, so they are inferred together.
            _run_checker(target, ctx, sources, known, summaries[0])
            known = depset(summaries, transitive = [known])
            for source, result in zip(sources, results):
                _run_checker(target, ctx, [source], known, result = result)
        _run(
            ctx,
            "gate",
            ctx.actions.args().add(gates[0]).add_all(results),
            inputs = results,
            outputs = gates,
            mnemonic = "RaskGate",
            progress_message = "Reading the findings of " + str(target.label),
        )
    info = RaskInfo(
        summaries = _collect(below, "summaries", summaries),
        results = _collect(below, "results", results),
        gates = _collect(below, "gates", gates),
    )
    return [info, OutputGroupInfo(rask = info.gates)]

rask_aspect = aspect(
    implementation = _rask_aspect,
    attr_aspects = _EDGES,
    attrs = {
        "_baseline": attr.label(default = Label("//:baseline"), allow_files = True),
        "_cc_toolchain": attr.label(default = Label("@bazel_tools//tools/cpp:current_cc_toolchain")),
        "_checker": attr.label(default = Label("//:checker"), allow_single_file = True),
        "_config": attr.label(default = Label("//:config"), allow_files = True),
        "_runner": _RUNNER,
    },
    fragments = ["cpp"],
    toolchains = [_TOOLCHAIN_TYPE],
    doc = "Adds the output group `rask`, which fails to build if there is a new finding.",
)

def _rask_report(ctx):
    results = _collect(ctx.attr.deps, "results")
    outputs = [ctx.outputs.sarif, ctx.outputs.baseline]
    _run(
        ctx,
        "merge",
        ctx.actions.args().add_all(outputs).add_all(results),
        inputs = results,
        outputs = outputs,
        mnemonic = "RaskReport",
    )
    return [DefaultInfo(files = depset(outputs))]

_report = rule(
    implementation = _rask_report,
    attrs = {
        "baseline": attr.output(),
        "deps": attr.label_list(aspects = [rask_aspect], allow_empty = False),
        "sarif": attr.output(),
        "_runner": _RUNNER,
    },
)

def rask_report(name, deps, **common):
    """Gathers the findings in `deps` and below. It builds whatever they are.

    Args:
      name: NAME.sarif gets the new findings, and NAME.baseline.json gets all of them.
      deps: C and C++ targets.
      **common: the attributes that every rule has, such as `testonly`.
    """
    _report(
        name = name,
        deps = deps,
        sarif = name + ".sarif",
        baseline = name + ".baseline.json",
        **common
    )
