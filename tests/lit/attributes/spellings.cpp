// Each raw attribute leaves in the AST what its macro does, however many modules supply it.
// RUN: clang++ -std=c++23 -I%include -fsyntax-only -Xclang -ast-dump -Xclang -ast-dump-filter=marked -DMACROS %s | FileCheck %s
// RUN: clang++ -std=c++23 -fplugin=%rask-plugin -fplugin=%rask-analyzer -fsyntax-only -Xclang -ast-dump -Xclang -ast-dump-filter=marked %s | FileCheck %s

#ifdef MACROS
#include <rask/linear.hpp>
#else
#define RASK_LINEAR [[rask::linear]]
#define RASK_LINEAR_HINT(hint) [[rask::linear(hint)]]
#define RASK_AFFINE [[rask::affine]]
#define RASK_CONSUMES [[rask::consumes]]
#define RASK_TRY_CONSUMES [[rask::try_consumes]]
#define RASK_ACQUIRES [[rask::acquires]]
#define RASK_EMPTY [[rask::empty]]
#define RASK_TESTS_LIVE [[rask::tests_live]]
#define RASK_UNCHECKED [[rask::unchecked]]
#endif

namespace marked {

// CHECK-LABEL: ClassTemplateDecl {{.*}} Box
// CHECK: AnnotateAttr {{.*}} "rask::linear=open it"
// CHECK-NOT: AnnotateAttr
template <class T> struct RASK_LINEAR_HINT("open" " it") Box {
  // CHECK: CXXConstructorDecl
  // CHECK-NEXT: SuppressAttr {{.*}} rask::empty
  RASK_EMPTY Box();
  // CHECK: CXXMethodDecl {{.*}} full
  // CHECK-NEXT: SuppressAttr {{.*}} rask::tests_live
  RASK_TESTS_LIVE bool full() const;
  // CHECK: ParmVarDecl {{.*}} into
  // CHECK-NEXT: SuppressAttr {{.*}} rask::acquires
  // CHECK-NEXT: SuppressAttr {{.*}} rask::try_consumes
  RASK_TRY_CONSUMES bool open(RASK_ACQUIRES T &into);
};
// CHECK: ClassTemplateSpecializationDecl
// CHECK: AnnotateAttr {{.*}} "rask::linear=open it"
// CHECK: SuppressAttr {{.*}} rask::empty
static_assert(sizeof(Box<int>) == 1);

// CHECK-LABEL: TypeAliasDecl {{.*}} Fd
// CHECK: AnnotateAttr {{.*}} "rask::linear"
using Fd RASK_LINEAR = int;

// CHECK-LABEL: EnumDecl {{.*}} Token
// CHECK-NEXT: AnnotateAttr {{.*}} "rask::affine"
enum class RASK_AFFINE Token {};

// CHECK-LABEL: ParmVarDecl {{.*}} fd
// CHECK-NEXT: SuppressAttr {{.*}} rask::consumes
void close(RASK_CONSUMES Fd fd);

// CHECK-LABEL: LambdaExpr
// CHECK: SuppressAttr {{.*}} rask::unchecked
auto lambda = [] RASK_UNCHECKED() {};

} // namespace marked
