#include "hosts/cli/TypeTables.h"

#include "clang/AST/ASTContext.h"

namespace rask {
struct TypeTables;
} // namespace rask

/// The tables are private, but every specialisation of this template is a friend of the context.
template <> class clang::serialization::AbstractTypeReader<rask::TypeTables> {
public:
  static void makeRoom(ASTContext &In) {
    // The standard library of C++ alone makes tens of thousands of types.
    unsigned Most = In.getLangOpts().CPlusPlus ? 1U << 17 : 0;
    makeRoomIn(Most, In.FunctionProtoTypes, In.SubstTemplateTypeParmTypes, In.LValueReferenceTypes);
    makeRoomIn(Most / 2, In.PointerTypes, In.RValueReferenceTypes, In.TemplateTypeParmTypes,
               In.TemplateSpecializationTypes, In.TypedefTypes, In.QualifiedTemplateNames,
               In.DependentNameTypes);
    makeRoomIn(Most / 8, In.PackExpansionTypes, In.DependentDecltypeTypes,
               In.SubstTemplateTypeParmPackTypes);
  }

private:
  static void makeRoomIn(unsigned Least, auto &...Tables) {
    (Tables.reserve(std::max(Least, Tables.size() * 3 / 2)), ...);
  }
};

void rask::makeRoomForTypes(clang::ASTContext &Context) {
  clang::serialization::AbstractTypeReader<TypeTables>::makeRoom(Context);
}
