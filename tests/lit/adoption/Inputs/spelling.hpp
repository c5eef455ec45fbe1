// The marks as macros, or with -DATTRIBUTES as the attributes that the macros stand for.
#pragma once

#ifdef ATTRIBUTES
#define RASK_LINEAR [[rask::linear]]
#define RASK_MUST_USE [[rask::must_use]]
#define RASK_MUST_USE_HINT(hint) [[rask::must_use(hint)]]
#define RASK_CONSUMES [[rask::consumes]]
#define RASK_TRY_CONSUMES [[rask::try_consumes]]
#define RASK_TRY_CONSUMES_IF(results) [[rask::try_consumes(results)]]
#define RASK_ACQUIRES [[rask::acquires]]
#define RASK_TRY_ACQUIRES [[rask::try_acquires]]
#define RASK_TRY_ACQUIRES_IF(results) [[rask::try_acquires(results)]]
#define RASK_ANY_STATE [[rask::any_state]]
#define RASK_CALLS_ONCE [[rask::calls_once]]
#define RASK_FALLBACK [[rask::fallback]]
#define RASK_OWNER [[rask::owner]]
#define RASK_EMPTY [[rask::empty]]
#define RASK_UNCHECKED [[rask::unchecked]]
#else
#include <rask/marks.h>
#endif

bool flip() noexcept;
void risky() noexcept(false);
