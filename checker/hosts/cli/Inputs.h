// What a unit's result depends on: every file that Clang read, and every one that it looked for.
#pragma once

#include "hosts/cli/Unit.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/VirtualFileSystem.h"

#include <set>

namespace rask {

/// The file system's present answer to a question about an absolute path.
std::string ask(Input::Question Asked, const std::string &Path);

/// Adds inputs to others. Both lists are in order.
void addInputs(std::vector<Input> &Into, llvm::ArrayRef<Input> More);

/// What a worker has learnt of files, by their absolute paths, for one that reads many units.
struct FileMemo {
  struct Contents {
    std::unique_ptr<llvm::MemoryBuffer> Text;
    std::string Digest;
  };
  llvm::StringMap<llvm::ErrorOr<llvm::vfs::Status>> Statuses;
  llvm::StringMap<Contents> Texts;
  size_t Bytes = 0;
};

/// The real file system, with a record of what it was asked.
class RecordingFileSystem final : public llvm::vfs::ProxyFileSystem {
public:
  /// `Directory` is the working directory. `Memo` may be null, and answers what it can.
  explicit RecordingFileSystem(std::string Directory, FileMemo *Memo = nullptr)
      : ProxyFileSystem(llvm::vfs::getRealFileSystem()), Directory(std::move(Directory)),
        Memo(Memo) {}

  llvm::ErrorOr<llvm::vfs::Status> status(const llvm::Twine &Path) override;
  bool exists(const llvm::Twine &Path) override { return bool(status(Path)); }
  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const llvm::Twine &Path) override;
  llvm::vfs::directory_iterator dir_begin(const llvm::Twine &Path, std::error_code &Fault) override;

  /// Asks a question, and records it with its answer.
  std::string askAndRecord(Input::Question Asked, const llvm::Twine &Path);
  void record(Input::Question Asked, const llvm::Twine &Path, std::string Answer);
  /// In order.
  std::vector<Input> inputs() const;
  void forget(const llvm::Twine &Path);
  void forgetAll() { Answers.clear(); }

  /// Hides what is no regular file, since it can be read only once.
  void leavePipesUnread() { HidesPipes = true; }
  bool metPipe() const { return MetPipe; }

private:
  std::string absolute(const llvm::Twine &Path) const;
  llvm::ErrorOr<llvm::vfs::Status> statusOf(const llvm::Twine &Path);
  /// Null if the file cannot be read, or the memo is full.
  const FileMemo::Contents *remembered(const llvm::Twine &Path);

  std::string Directory;
  FileMemo *Memo;
  bool HidesPipes = false, MetPipe = false;
  /// A file that changes during the run is here with two answers, which cannot both hold again.
  std::set<std::tuple<Input::Question, std::string, std::string>> Answers;
};

} // namespace rask
