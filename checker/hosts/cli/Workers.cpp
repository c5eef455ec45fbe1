#include "hosts/cli/Workers.h"

#include "support/Failure.h"
#include "support/Heap.h"
#include "llvm/Support/Errno.h"
#include "llvm/Support/Threading.h"
#include "llvm/Support/raw_ostream.h"

#include <array>
#include <csignal>
#include <cstring>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

#ifdef __linux__
#include <sys/prctl.h>
#endif

using llvm::sys::RetryAfterSignal;

namespace rask {
namespace {

struct Worker {
  size_t Task;
  pid_t Process;
  int Pipe;
  std::string Received;
};

[[noreturn]] void serve(size_t Task, int Pipe, unsigned TimeoutSeconds,
                        llvm::function_ref<std::string(size_t)> Work) {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  // Whatever started this program may have ignored or blocked the alarm.
  sigset_t None;
  sigemptyset(&None);
  sigprocmask(SIG_SETMASK, &None, nullptr);
  std::signal(SIGALRM, SIG_DFL);
  useHugePages();
  alarm(TimeoutSeconds);
  std::string Bytes = Work(Task);
  alarm(0);
  llvm::outs().flush();
  llvm::raw_fd_ostream(Pipe, /*shouldClose=*/true) << Bytes;
  _exit(0);
}

llvm::Expected<Worker> start(size_t Task, unsigned TimeoutSeconds,
                             llvm::function_ref<std::string(size_t)> Work) {
  std::array<int, 2> Ends{};
  if (pipe(Ends.data()) != 0)
    return failure("cannot start a worker: " + llvm::sys::StrError());
  llvm::outs().flush();
  pid_t Process = fork();
  if (Process == 0) {
    close(Ends[0]);
    serve(Task, Ends[1], TimeoutSeconds, Work);
  }
  std::string Fault = Process < 0 ? llvm::sys::StrError() : "";
  close(Ends[1]);
  if (Process > 0)
    return Worker{Task, Process, Ends[0], ""};
  close(Ends[0]);
  return failure("cannot start a worker: " + Fault);
}

/// Reads what is ready. Returns false once the worker has no more to send.
bool receive(Worker &From) {
  std::array<char, 1 << 16> Chunk;
  ssize_t Size = RetryAfterSignal(-1, read, From.Pipe, Chunk.data(), Chunk.size());
  if (Size > 0)
    From.Received.append(Chunk.data(), Size);
  return Size > 0;
}

llvm::Expected<std::string> finish(Worker &Ended, unsigned TimeoutSeconds) {
  close(Ended.Pipe);
  int Status = 0;
  if (RetryAfterSignal(-1, waitpid, Ended.Process, &Status, 0) < 0)
    return failure("lost its worker: " + llvm::sys::StrError());
  if (WIFSIGNALED(Status) && WTERMSIG(Status) == SIGALRM)
    return llvm::createStringError(std::errc::timed_out, "timed out after %u s (see --timeout)",
                                   TimeoutSeconds);
  if (WIFSIGNALED(Status))
    return failure(llvm::Twine("the checker crashed: ") + strsignal(WTERMSIG(Status)));
  if (WEXITSTATUS(Status) != 0)
    return failure("the checker crashed with status " + llvm::Twine(WEXITSTATUS(Status)));
  return std::move(Ended.Received);
}

} // namespace

void runInWorkers(size_t Count, WorkerLimits Limits, llvm::function_ref<std::string(size_t)> Work,
                  llvm::function_ref<void(size_t, llvm::Expected<std::string>)> Done) {
  std::signal(SIGCHLD, SIG_DFL);
  size_t Jobs = llvm::hardware_concurrency(Limits.Jobs).compute_thread_count();
  std::vector<Worker> Running;
  for (size_t Next = 0; Next < Count || !Running.empty();) {
    if (Next < Count && Running.size() < Jobs) {
      if (llvm::Expected<Worker> Started = start(Next, Limits.TimeoutSeconds, Work))
        Running.push_back(std::move(*Started));
      else
        Done(Next, Started.takeError());
      ++Next;
      continue;
    }
    std::vector<pollfd> Pipes;
    Pipes.reserve(Running.size());
    for (const Worker &Each : Running)
      Pipes.push_back({Each.Pipe, POLLIN, 0});
    RetryAfterSignal(-1, poll, Pipes.data(), Pipes.size(), /*timeout=*/-1);
    for (size_t I = Running.size(); I-- > 0;) {
      if (Pipes[I].revents == 0 || receive(Running[I]))
        continue;
      Done(Running[I].Task, finish(Running[I], Limits.TimeoutSeconds));
      Running.erase(Running.begin() + I);
    }
  }
}

} // namespace rask
