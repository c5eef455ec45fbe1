#include "hosts/cli/ModelSigns.h"

#include "summary/Builtins.h"
#include "clang/Basic/CharInfo.h"
#include "clang/Basic/LangOptions.h"
#include "clang/Lex/Lexer.h"
#include "llvm/ADT/StringSet.h"

#include <nlohmann/json.hpp>

using llvm::StringRef;
using Json = nlohmann::json;

namespace rask {
namespace {

std::vector<std::string> namesOf(const Json &Entry) {
  const Json &Names = Entry.at("name");
  return Names.is_array() ? Names.get<std::vector<std::string>>()
                          : std::vector{Names.get<std::string>()};
}

/// Visits the last word of each effect that acquires, however deep it lies in `Entry`.
void forEachAcquired(const Json &Entry, llvm::function_ref<void(StringRef)> Visit) {
  if (Entry.is_structured()) {
    for (const Json &Part : Entry)
      forEachAcquired(Part, Visit);
  } else if (const auto *Text = Entry.get_ptr<const std::string *>()) {
    if (Text->starts_with("acquire ") || Text->starts_with("try_acquire "))
      Visit(StringRef(*Text).rsplit(' ').second);
  }
}

/// The tokens of a file, without its comments. A literal is an empty string.
std::vector<StringRef> tokensOf(StringRef Text) {
  clang::LangOptions Language;
  Language.CPlusPlus = Language.CPlusPlus11 = Language.LineComment = true;
  clang::Lexer Raw({}, Language, Text.begin(), Text.begin(), Text.end());
  std::vector<StringRef> Tokens;
  clang::Token Next;
  for (Raw.LexFromRawLexer(Next); Next.isNot(clang::tok::eof); Raw.LexFromRawLexer(Next))
    Tokens.emplace_back(Raw.getBufferLocation() - Next.getLength(),
                        Next.isLiteral() ? 0 : Next.getLength());
  return Tokens;
}

} // namespace

ModelSigns::ModelSigns() {
  std::vector<Json> Files;
  llvm::StringMap<StringRef> ModelOfHandle;
  for (const BuiltinModel &Model : builtinModels()) {
    const Json &File = Files.emplace_back(Json::parse(Model.Text.str()));
    if (Model.AlwaysOn)
      continue;
    for (const Json &Type : File.value("types", Json::array()))
      for (const std::string &Name : namesOf(Type))
        if (Type.at("kind") == "handle")
          ModelOfHandle[Name] = Model.Name;
        else
          learn(Model.Name, Name);
    // Code can use a class through an alias, but it must call the members by their names.
    for (const Json &Function : File.value("functions", Json::array()))
      for (const std::string &Name : namesOf(Function))
        if (StringRef(Name).count("::") > 1 && !Name.starts_with("std::") &&
            Function.dump().find("consume this") != std::string::npos)
          learn(Model.Name, Name);
  }
  for (const Json &File : Files)
    for (const Json &Function : File.value("functions", Json::array()))
      forEachAcquired(Function, [&](StringRef Handle) {
        if (ModelOfHandle.contains(Handle))
          for (const std::string &Name : namesOf(Function))
            learn(ModelOfHandle[Handle], Name);
      });
}

void ModelSigns::learn(StringRef Model, StringRef Name) {
  Name.consume_front("operator ");
  auto [Scope, Last] = Name.rsplit("::");
  if (Last.empty())
    Signs[Name].push_back({Model.str(), Name.str(), ""});
  else
    Signs[Last].push_back({Model.str(), Name.str(), Scope.split("::").first.str()});
}

void ModelSigns::scan(const std::string &File, StringRef Text) {
  std::vector<StringRef> Tokens = tokensOf(Text);
  auto At = [&](size_t Index) { return Index < Tokens.size() ? Tokens[Index] : StringRef(); };
  llvm::StringSet<> Namespaces;
  for (size_t I = 0; I < Tokens.size(); ++I) {
    if (At(I + 1) == "::" || At(I - 1) == "namespace")
      Namespaces.insert(Tokens[I]);
    if (MarkedFile.empty() &&
        (Tokens[I].starts_with("RASK_") || (Tokens[I] == "rask" && At(I + 1) == "::")))
      MarkedFile = File;
    auto Known = Signs.find(Tokens[I]);
    if (Known == Signs.end())
      continue;
    // `stream.open(` is a member, and `new` is a plain name in C.
    bool IsCall = Tokens[I] == "new" ? !File.ends_with(".c") && !At(I + 1).empty() &&
                                           clang::isAsciiIdentifierStart(At(I + 1).front())
                                     : At(I + 1) == "(" && At(I - 1) != "." && At(I - 1) != "->";
    for (const Sign &Each : Known->second)
      if (Each.Library.empty() ? IsCall : Namespaces.contains(Each.Library))
        Sightings.try_emplace(Each.Model, Sighting{Each.Name, File});
  }
}

} // namespace rask
