/* The marks of rask-linear, as macros for any C99 or C++11 compiler. This file includes nothing, so
 * a project can copy it.
 * SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception */
#ifndef RASK_MARKS_H
#define RASK_MARKS_H

/* Each macro means the same as the [[rask::...]] attribute of its name, and needs no plugin: it
 * stores the mark in an attribute that stock Clang keeps in the AST. `annotate` is free on a type,
 * but on a function, a parameter or a field it changes the generated code. So those use `suppress`,
 * which only carries a string, and suppresses nothing when it has one. Clang refuses it on a type
 * alias, so a mark that may stand on an alias or a parameter uses `external_source_symbol`. */
#if defined(__clang__) && defined(__cplusplus) && __cplusplus >= 201103L
#define RASK_DETAIL_TYPE_MARK(text) [[clang::annotate(text)]]
#define RASK_DETAIL_CALL_MARK(text) [[gsl::suppress(text)]]
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the attribute takes a bare string. */
#define RASK_DETAIL_ANY_MARK(text) [[clang::external_source_symbol(language = text)]]
#elif defined(__clang__) && __clang_major__ >= 19
#define RASK_DETAIL_TYPE_MARK(text) __attribute__((annotate(text)))
#define RASK_DETAIL_CALL_MARK(text) __attribute__((suppress(text)))
#define RASK_DETAIL_ANY_MARK(text) __attribute__((external_source_symbol(language = text)))
#else
#define RASK_DETAIL_TYPE_MARK(text)
#define RASK_DETAIL_CALL_MARK(text)
#define RASK_DETAIL_ANY_MARK(text)
#endif

#define RASK_LINEAR RASK_DETAIL_TYPE_MARK("rask::linear")
#define RASK_LINEAR_HINT(hint) RASK_DETAIL_TYPE_MARK("rask::linear=" hint)
#define RASK_AFFINE RASK_DETAIL_TYPE_MARK("rask::affine")
#define RASK_MUST_USE RASK_DETAIL_TYPE_MARK("rask::must_use")
#define RASK_MUST_USE_HINT(hint) RASK_DETAIL_TYPE_MARK("rask::must_use=" hint)
#define RASK_CONSUMES RASK_DETAIL_CALL_MARK("rask::consumes")
#define RASK_TRY_CONSUMES RASK_DETAIL_CALL_MARK("rask::try_consumes")
#define RASK_TRY_CONSUMES_IF(results) RASK_DETAIL_CALL_MARK("rask::try_consumes=" results)
#define RASK_ACQUIRES RASK_DETAIL_CALL_MARK("rask::acquires")
#define RASK_TRY_ACQUIRES RASK_DETAIL_CALL_MARK("rask::try_acquires")
#define RASK_TRY_ACQUIRES_IF(results) RASK_DETAIL_CALL_MARK("rask::try_acquires=" results)
#define RASK_TESTS_LIVE RASK_DETAIL_CALL_MARK("rask::tests_live")
#define RASK_ANY_STATE RASK_DETAIL_CALL_MARK("rask::any_state")
#define RASK_CALLS_ONCE RASK_DETAIL_ANY_MARK("rask::calls_once")
#define RASK_FALLBACK RASK_DETAIL_CALL_MARK("rask::fallback")
#define RASK_OWNER RASK_DETAIL_CALL_MARK("rask::owner")
#define RASK_EMPTY RASK_DETAIL_CALL_MARK("rask::empty")
#define RASK_UNCHECKED RASK_DETAIL_CALL_MARK("rask::unchecked")

#endif
