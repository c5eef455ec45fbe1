#include "hosts/cli/Inputs.h"

#include "support/Digest.h"
#include "support/Paths.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

namespace fs = llvm::sys::fs;
namespace vfs = llvm::vfs;
using llvm::ErrorOr;
using llvm::Twine;
using Question = rask::Input::Question;

namespace rask {
namespace {

std::string kindOf(const ErrorOr<vfs::Status> &Status) {
  if (!Status)
    return "";
  return Status->isDirectory() ? "directory" : Status->isRegularFile() ? "file" : "other";
}

std::string listingOf(const std::string &Directory) {
  std::set<std::string> Names;
  std::error_code Fault;
  for (fs::directory_iterator At(Directory, Fault), End; !Fault && At != End; At.increment(Fault))
    Names.insert(At->path());
  return digestAll(Names);
}

std::string contentsOf(const std::string &Path) {
  if (!fs::is_regular_file(Path))
    return "";
  auto Buffer = llvm::MemoryBuffer::getFile(Path, /*IsText=*/false,
                                            /*RequiresNullTerminator=*/false);
  return Buffer ? digest((*Buffer)->getBuffer()) : "";
}

/// Records the digest of the very bytes that Clang gets.
class RecordingFile final : public vfs::File {
public:
  RecordingFile(std::unique_ptr<vfs::File> Real, std::string Path, RecordingFileSystem &Owner)
      : Real(std::move(Real)), Path(std::move(Path)), Owner(Owner) {}

  ErrorOr<vfs::Status> status() override { return Real->status(); }
  ErrorOr<std::string> getName() override { return Real->getName(); }
  std::error_code close() override { return Real->close(); }

  ErrorOr<std::unique_ptr<llvm::MemoryBuffer>> getBuffer(const Twine &Name, int64_t Size,
                                                         bool Terminated, bool) override {
    // A volatile file is copied, where a mapped one could change after it was hashed.
    auto Buffer = Real->getBuffer(Name, Size, Terminated, /*IsVolatile=*/true);
    Owner.record(Question::Contents, Path, Buffer ? digest((*Buffer)->getBuffer()) : "");
    return Buffer;
  }

private:
  std::unique_ptr<vfs::File> Real;
  std::string Path;
  RecordingFileSystem &Owner;
};

} // namespace

std::string ask(Question Asked, const std::string &Path) {
  switch (Asked) {
  case Question::Kind:
    return kindOf(vfs::getRealFileSystem()->status(Path));
  case Question::Contents:
    return contentsOf(Path);
  case Question::Listing:
    return listingOf(Path);
  case Question::RealPath:
    return canonicalPath(Path);
  }
  llvm_unreachable("unknown question");
}

void addInputs(std::vector<Input> &Into, llvm::ArrayRef<Input> More) {
  assert(llvm::is_sorted(Into) && llvm::is_sorted(More) && "inputs are kept in order");
  if (std::ranges::includes(Into, More))
    return;
  std::vector<Input> Both;
  std::set_union(std::move_iterator(Into.begin()), std::move_iterator(Into.end()), More.begin(),
                 More.end(), std::back_inserter(Both));
  Into = std::move(Both);
}

ErrorOr<vfs::Status> RecordingFileSystem::status(const Twine &Path) {
  ErrorOr<vfs::Status> Status = ProxyFileSystem::status(Path);
  record(Question::Kind, Path, kindOf(Status));
  return Status;
}

ErrorOr<std::unique_ptr<vfs::File>> RecordingFileSystem::openFileForRead(const Twine &Path) {
  if (HidesPipes && kindOf(ProxyFileSystem::status(Path)) == "other") {
    MetPipe = true;
    return std::make_error_code(std::errc::operation_not_permitted);
  }
  ErrorOr<std::unique_ptr<vfs::File>> Opened = ProxyFileSystem::openFileForRead(Path);
  if (!Opened) {
    record(Question::Kind, Path, "");
    return Opened;
  }
  record(Question::Kind, Path, kindOf((*Opened)->status()));
  return std::make_unique<RecordingFile>(std::move(*Opened), Path.str(), *this);
}

vfs::directory_iterator RecordingFileSystem::dir_begin(const Twine &Path, std::error_code &Fault) {
  askAndRecord(Question::Listing, Path);
  return ProxyFileSystem::dir_begin(Path, Fault);
}

std::string RecordingFileSystem::askAndRecord(Question Asked, const Twine &Path) {
  std::string Answer = ask(Asked, absolute(Path));
  record(Asked, Path, Answer);
  return Answer;
}

void RecordingFileSystem::record(Question Asked, const Twine &Path, std::string Answer) {
  if (std::string Name = Path.str(); !Name.empty())
    Answers.emplace(Asked, absolute(Name), std::move(Answer));
}

std::vector<Input> RecordingFileSystem::inputs() const {
  std::vector<Input> Inputs;
  std::set<llvm::StringRef> Read;
  for (const auto &[Asked, Path, Answer] : llvm::reverse(Answers)) {
    if (Asked == Question::Contents)
      Read.insert(Path);
    // The contents of a file answer for its kind too.
    if (Asked != Question::Kind || Answer != "file" || !Read.contains(Path))
      Inputs.push_back({Asked, Path, Answer});
  }
  std::ranges::reverse(Inputs);
  return Inputs;
}

void RecordingFileSystem::forget(const Twine &Path) {
  std::erase_if(Answers, [Name = absolute(Path)](auto &Each) { return std::get<1>(Each) == Name; });
}

std::string RecordingFileSystem::absolute(const Twine &Path) const {
  return (llvm::sys::path::is_absolute(Path) ? Path.str() : (Directory + "/" + Path).str());
}

} // namespace rask
