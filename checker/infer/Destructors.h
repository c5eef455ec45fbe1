// Finds the fields that a constructor fills and a written destructor forgets.
//
//   Log::Log() : out(fopen("log", "w")) {}
//   Log::~Log() { fflush(out); }               the mistake is here, and not where a `Log` dies
#pragma once

#include "calls/Contract.h"
#include "own/Lowered.h"

namespace rask {

struct ForgottenField {
  const clang::FieldDecl *Field;
  const clang::CXXConstructorDecl *Constructor;
  /// The effect of that constructor which fills it.
  Effect Fills;
};

/// `Does` is the destructor's summary. A field counts only if no other code can release it.
std::vector<ForgottenField> forgottenFields(const clang::CXXDestructorDecl *Destructor,
                                            const Summary &Does, SummaryLookup SummaryOf,
                                            Contract &Rules);

/// The life of the field as a function of its own, in which the ordinary check finds the leak.
std::unique_ptr<Lowered> lowerLifeOf(const ForgottenField &Forgotten,
                                     const clang::CXXDestructorDecl *Destructor, Contract &Rules);

} // namespace rask
