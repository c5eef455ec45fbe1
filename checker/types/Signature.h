// What a call does to its object and arguments, going by the callee's declaration alone.
#pragma once

#include "summary/Summary.h"
#include "types/Marks.h"

#include "clang/AST/DeclCXX.h"

namespace rask {

/// `Function` is null in a call through a pointer. A handle passed by value is only borrowed.
Role roleOfParameter(const clang::FunctionDecl *Function, unsigned Index, clang::QualType Type,
                     bool IsHandle);
Role roleOfObject(const clang::CXXMethodDecl *Method);

/// Whether every run of this consuming member hands its object on to one of a derived class, by a
/// virtual call or a downcast. It then ends the whole object, not only its own class's part.
bool forwardsToDerived(const clang::CXXMethodDecl *Method);

/// Whether a caller that saw only the function's type would get the roles wrong.
bool marksChangeRoles(const clang::FunctionDecl *Function);

/// Whether `Class` or a base has a member with this role.
bool hasMember(const clang::CXXRecordDecl *Class, Role Wanted);
/// The members of `Class` itself that consume it, member templates included.
llvm::SmallVector<const clang::CXXMethodDecl *> consumingMembers(const clang::CXXRecordDecl *Class);

/// The results that a mark such as `rask::try_acquires("0..")` names as success.
std::optional<flow::Range> successOf(const clang::FunctionDecl *Function);
/// Whether it is `bool ok() const`, by which a result says that its call has succeeded.
bool isOkMember(const clang::FunctionDecl *Function);
const clang::CXXMethodDecl *okMemberOf(const clang::CXXRecordDecl *Class);

/// Whether it is `->`, `*` or `[]`, which reach the same object each time. It may be null.
bool isAccessOperator(const clang::FunctionDecl *Callee);
/// The call operators of a class and its bases, with the instantiations of templates.
llvm::SmallVector<const clang::FunctionDecl *> callOperators(const clang::CXXRecordDecl *Class);

} // namespace rask
