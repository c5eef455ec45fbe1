#include "hosts/cli/TypeTables.h"

#include "clang/AST/ASTContext.h"

namespace rask {
struct TypeTables;
} // namespace rask

/// The tables are private, but every specialisation of this template is a friend of the context.
template <> class clang::serialization::AbstractTypeReader<rask::TypeTables> {
public:
  static void makeRoom(ASTContext &In) {
    // The standard library of C++ alone makes thousands of types.
    constexpr unsigned LeastForTemplates = 1U << 15;
    makeRoomIn(In.TemplateSpecializationTypes.empty() ? 0 : LeastForTemplates, In.PointerTypes,
               In.LValueReferenceTypes, In.RValueReferenceTypes, In.FunctionProtoTypes,
               In.TemplateTypeParmTypes, In.SubstTemplateTypeParmTypes,
               In.TemplateSpecializationTypes, In.TypedefTypes, In.QualifiedTemplateNames);
  }

private:
  static void makeRoomIn(unsigned Least, auto &...Tables) {
    (Tables.reserve(std::max(Least, Tables.size() * 3 / 2)), ...);
  }
};

void rask::makeRoomForTypes(clang::ASTContext &Context) {
  clang::serialization::AbstractTypeReader<TypeTables>::makeRoom(Context);
}
