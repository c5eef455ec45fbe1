// Child processes that answer requests, so that a crash or a hang costs one request, and memory
// goes back to the system when a worker is let go.
//
// A worker that is idle can be asked to fork. The copy starts with all that the first has done,
// which is how units share the parse of their headers.
#pragma once

#include "llvm/ADT/FunctionExtras.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace rask {

struct WorkerLimits {
  /// Zero means one for each core.
  unsigned Jobs = 0;
  /// Zero means no limit.
  unsigned TimeoutSeconds = 0;
};

/// A worker's end of its connection.
class Channel {
public:
  Channel(int Socket, unsigned TimeoutSeconds);

  /// Waits for a request. Like fork(), it returns in each copy that is made meanwhile, with the
  /// request for that copy. Ends the process when the worker is let go.
  std::string next();
  void reply(llvm::StringRef Bytes);

private:
  void attach(int To);
  /// Forks. Both this worker and the copy return.
  void copyFor(uint64_t Child, int ChildSocket);
  void collectChildren(bool Waits);
  int statusOf(uint64_t Child);

  int Socket = -1;
  unsigned TimeoutSeconds;
  /// The process of each copy that this worker has made, and how those that are gone ended.
  std::map<uint64_t, int> Children;
  std::map<int, int> Statuses;
};

/// Why a worker gave no answer.
struct WorkerFailure {
  enum class Kind { System, Timeout, Crash };
  Kind Is = Kind::System;
  std::string Message;
  /// What it wrote to standard error, such as a backtrace.
  std::string Log = {};
};

struct Answer {
  std::string Bytes;
  std::optional<WorkerFailure> Failure = {};
};

/// A process, which ends when the last pointer to it goes.
class Worker;

class Workers {
public:
  /// A new worker runs `Main`, which must not return.
  Workers(WorkerLimits Limits, llvm::unique_function<void(Channel &)> Main);

  /// A copy of an idle worker, or with null, a new one. If none can be started, ask() says why.
  std::shared_ptr<Worker> fork(std::shared_ptr<Worker> From = nullptr);
  /// Sends a request to an idle worker. wait() calls `Done`, and must be called while isBusy().
  void ask(std::shared_ptr<Worker> To, llvm::StringRef Request,
           llvm::unique_function<void(Answer)> Done);
  /// Waits for one request to end.
  void wait();

  bool isBusy() const { return !Running.empty(); }
  bool hasRoom() const { return Running.size() < Jobs; }
  /// How many idle workers the limit on open files allows.
  size_t mostIdle() const { return MostIdle; }

private:
  struct Pending {
    std::shared_ptr<Worker> To;
    llvm::unique_function<void(Answer)> Done;
  };

  std::shared_ptr<Worker> startRoot();

  size_t Jobs, MostIdle = 0;
  unsigned TimeoutSeconds;
  llvm::unique_function<void(Channel &)> Main;
  /// It does nothing but fork, so that workers inherit nothing that this process gathers later.
  std::shared_ptr<Worker> Root;
  uint64_t Started = 0;
  std::vector<Pending> Running;
};

} // namespace rask
