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

class RememberedFile final : public vfs::File {
public:
  RememberedFile(vfs::Status Status, llvm::StringRef Text)
      : Status(std::move(Status)), Text(Text) {}

  ErrorOr<vfs::Status> status() override { return Status; }
  std::error_code close() override { return {}; }
  ErrorOr<std::unique_ptr<llvm::MemoryBuffer>> getBuffer(const Twine &Name, int64_t, bool,
                                                         bool) override {
    return llvm::MemoryBuffer::getMemBuffer(Text, Name.str());
  }

private:
  vfs::Status Status;
  llvm::StringRef Text;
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

ErrorOr<vfs::Status> RecordingFileSystem::statusOf(const Twine &Path) {
  if (!Memo || Path.str().empty())
    return ProxyFileSystem::status(Path);
  std::string Name = absolute(Path);
  auto Known = Memo->Statuses.find(Name);
  if (Known == Memo->Statuses.end())
    Known = Memo->Statuses.try_emplace(Name, ProxyFileSystem::status(Path)).first;
  return Known->second ? vfs::Status::copyWithNewName(*Known->second, Path) : Known->second;
}

const FileMemo::Contents *RecordingFileSystem::remembered(const Twine &Path) {
  constexpr size_t MostBytes = size_t{48} << 20;
  std::string Name = absolute(Path);
  if (auto Known = Memo->Texts.find(Name); Known != Memo->Texts.end())
    return &Known->second;
  if (Memo->Bytes > MostBytes)
    return nullptr;
  auto Read = llvm::MemoryBuffer::getFile(Name, /*IsText=*/false, /*RequiresNullTerminator=*/true,
                                          /*IsVolatile=*/true);
  if (!Read)
    return nullptr;
  Memo->Bytes += (*Read)->getBufferSize();
  std::string Digest = digest((*Read)->getBuffer());
  return &(Memo->Texts[Name] = {std::move(*Read), std::move(Digest)});
}

ErrorOr<vfs::Status> RecordingFileSystem::status(const Twine &Path) {
  ErrorOr<vfs::Status> Status = statusOf(Path);
  record(Question::Kind, Path, kindOf(Status));
  return Status;
}

ErrorOr<std::unique_ptr<vfs::File>> RecordingFileSystem::openFileForRead(const Twine &Path) {
  if (HidesPipes && kindOf(statusOf(Path)) == "other") {
    MetPipe = true;
    return std::make_error_code(std::errc::operation_not_permitted);
  }
  if (Memo) {
    ErrorOr<vfs::Status> Status = statusOf(Path);
    if (!Status) {
      record(Question::Kind, Path, "");
      return Status.getError();
    }
    if (const FileMemo::Contents *Known = Status->isRegularFile() ? remembered(Path) : nullptr) {
      record(Question::Contents, Path, Known->Digest);
      return std::make_unique<RememberedFile>(std::move(*Status), Known->Text->getBuffer());
    }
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
