// Each raw attribute leaves in the AST what its macro does, however many modules supply it.
// RUN: clang++ -std=c++23 -I%include -fsyntax-only -Xclang -ast-dump -Xclang -ast-dump-filter=marked -DMACROS %s | FileCheck %s
// RUN: clang++ -std=c++23 -fplugin=%rask-plugin -fplugin=%rask-analyzer -fsyntax-only -Xclang -ast-dump -Xclang -ast-dump-filter=marked %s | FileCheck %s

#ifdef MACROS
#include <rask/marks.h>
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
#define RASK_MUST_USE [[rask::must_use]]
#define RASK_TRY_CONSUMES_IF(results) [[rask::try_consumes(results)]]
#define RASK_TRY_ACQUIRES [[rask::try_acquires]]
#define RASK_TRY_ACQUIRES_IF(results) [[rask::try_acquires(results)]]
#define RASK_ANY_STATE [[rask::any_state]]
#define RASK_FALLBACK [[rask::fallback]]
#define RASK_OWNER [[rask::owner]]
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

// CHECK-LABEL: EnumDecl {{.*}} Errc
// CHECK-NEXT: AnnotateAttr {{.*}} "rask::must_use"
enum class RASK_MUST_USE Errc {};

// CHECK-LABEL: CXXRecordDecl {{.*}} Port definition
struct RASK_LINEAR Port {
  // CHECK: CXXDestructorDecl
  // CHECK-NEXT: SuppressAttr {{.*}} rask::fallback
  RASK_FALLBACK ~Port();
  // CHECK: CXXMethodDecl {{.*}} dial
  // CHECK-NEXT: SuppressAttr {{.*}} rask::try_acquires{{$}}
  RASK_TRY_ACQUIRES bool dial();
  // CHECK: CXXMethodDecl {{.*}} bind
  // CHECK-NEXT: SuppressAttr {{.*}} rask::try_acquires=0..
  RASK_TRY_ACQUIRES_IF("0..") int bind();
  // CHECK: CXXMethodDecl {{.*}} hand_over
  // CHECK-NEXT: SuppressAttr {{.*}} rask::try_consumes=!=0
  RASK_TRY_CONSUMES_IF("!=0") int hand_over();
  // CHECK: CXXMethodDecl {{.*}} sent
  // CHECK-NEXT: SuppressAttr {{.*}} rask::any_state
  RASK_ANY_STATE int sent() const;
  // CHECK: FieldDecl {{.*}} next
  // CHECK-NEXT: SuppressAttr {{.*}} rask::owner
  RASK_OWNER Port *next;
};

// CHECK-LABEL: LambdaExpr
// CHECK: SuppressAttr {{.*}} rask::unchecked
auto lambda = [] RASK_UNCHECKED() {};

} // namespace marked
