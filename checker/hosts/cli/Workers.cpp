#include "hosts/cli/Workers.h"

#include "support/Heap.h"
#include "llvm/Support/Errno.h"
#include "llvm/Support/Threading.h"
#include "llvm/Support/raw_ostream.h"

#include <array>
#include <csignal>
#include <cstring>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

using llvm::StringRef;
using llvm::sys::RetryAfterSignal;

namespace rask {
namespace {

/// Begins each message to a worker.
struct Order {
  enum class Kind : uint64_t { Request, Fork, Reap };
  Kind Is;
  /// The size of the request that follows, or the number of a copy.
  uint64_t Value;
};

/// A worker's standard error is its socket too. That text has no NUL, and a reply is a NUL, a size
/// and the bytes.
constexpr size_t ReplyHeader = 1 + sizeof(uint64_t);
constexpr int NeverStarted = -1;

template <class T> StringRef bytesOf(const T &Value) {
  return {reinterpret_cast<const char *>(&Value), sizeof Value};
}

void sendAll(int Socket, StringRef Bytes) {
  while (!Bytes.empty()) {
    ssize_t Sent = RetryAfterSignal(-1, send, Socket, Bytes.data(), Bytes.size(), MSG_NOSIGNAL);
    // Whoever reads next finds that the other end is gone.
    if (Sent < 0)
      return;
    Bytes = Bytes.drop_front(Sent);
  }
}

/// An order, with room for the socket that comes with a Fork.
struct Envelope {
  Order Contents{};
  iovec Data{&Contents, sizeof Contents};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> Control{};

  msghdr message() {
    msghdr Made{};
    Made.msg_iov = &Data;
    Made.msg_iovlen = 1;
    Made.msg_control = Control.data();
    Made.msg_controllen = Control.size();
    return Made;
  }
};

bool sendFork(int Socket, uint64_t Number, int ChildSocket) {
  Envelope Out{{Order::Kind::Fork, Number}};
  msghdr Message = Out.message();
  cmsghdr *Attached = CMSG_FIRSTHDR(&Message);
  Attached->cmsg_level = SOL_SOCKET;
  Attached->cmsg_type = SCM_RIGHTS;
  Attached->cmsg_len = CMSG_LEN(sizeof ChildSocket);
  std::memcpy(CMSG_DATA(Attached), &ChildSocket, sizeof ChildSocket);
  return RetryAfterSignal(-1, sendmsg, Socket, &Message, MSG_NOSIGNAL) == sizeof(Order);
}

std::optional<Order> receiveOrder(int Socket, int &ChildSocket) {
  Envelope In;
  msghdr Message = In.message();
  if (RetryAfterSignal(-1, recvmsg, Socket, &Message, MSG_WAITALL) != sizeof(Order))
    return std::nullopt;
  if (const cmsghdr *Attached = CMSG_FIRSTHDR(&Message))
    std::memcpy(&ChildSocket, CMSG_DATA(Attached), sizeof ChildSocket);
  return In.Contents;
}

} // namespace

Channel::Channel(int Socket, unsigned TimeoutSeconds) : TimeoutSeconds(TimeoutSeconds) {
  // Whatever started this program may have ignored or blocked the alarm.
  sigset_t None;
  sigemptyset(&None);
  sigprocmask(SIG_SETMASK, &None, nullptr);
  std::signal(SIGALRM, SIG_DFL);
  attach(Socket);
}

void Channel::attach(int To) {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  if (Socket >= 0)
    close(Socket);
  Socket = To;
  dup2(Socket, STDERR_FILENO);
  Children.clear();
  Statuses.clear();
}

void Channel::collectChildren(bool Waits) {
  int Status = 0;
  for (pid_t Ended; (Ended = RetryAfterSignal(-1, waitpid, -1, &Status, Waits ? 0 : WNOHANG)) > 0;)
    Statuses[Ended] = Status;
}

int Channel::statusOf(uint64_t Child) {
  auto Known = Children.find(Child);
  if (Known == Children.end())
    return NeverStarted;
  auto [Status, IsNew] = Statuses.try_emplace(Known->second, NeverStarted);
  if (IsNew)
    RetryAfterSignal(-1, waitpid, Known->second, &Status->second, 0);
  return Status->second;
}

void Channel::copyFor(uint64_t Child, int ChildSocket) {
  pid_t Process = ChildSocket < 0 ? -1 : ::fork();
  if (Process == 0) {
    startWithSmallPages();
    return attach(ChildSocket);
  }
  close(ChildSocket);
  if (Process > 0) {
    Children[Child] = Process;
    Statuses.erase(Process);
  }
  // The system goes through all the living children each time.
  constexpr size_t CopiesPerSweep = 32;
  if (Children.size() % CopiesPerSweep == 0)
    collectChildren(/*Waits=*/false);
}

std::string Channel::next() {
  int ChildSocket = -1;
  while (std::optional<Order> Given = receiveOrder(Socket, ChildSocket)) {
    if (Given->Is == Order::Kind::Reap) {
      reply(std::to_string(statusOf(Given->Value)));
    } else if (Given->Is == Order::Kind::Request) {
      std::string Request(Given->Value, '\0');
      for (size_t At = 0; At < Request.size();) {
        ssize_t Size = RetryAfterSignal(-1, read, Socket, &Request[At], Request.size() - At);
        if (Size <= 0)
          _exit(0);
        At += Size;
      }
      alarm(TimeoutSeconds);
      return Request;
    } else {
      copyFor(Given->Value, std::exchange(ChildSocket, -1));
    }
  }
  collectChildren(/*Waits=*/true);
  _exit(0);
}

void Channel::reply(StringRef Bytes) {
  alarm(0);
  llvm::outs().flush();
  uint64_t Size = Bytes.size();
  sendAll(Socket, ('\0' + bytesOf(Size).str()).append(Bytes));
}

class Worker {
public:
  ~Worker() {
    if (Socket < 0)
      return;
    shutdown(Socket, SHUT_RDWR);
    close(Socket);
    if (Process > 0)
      RetryAfterSignal(-1, waitpid, Process, nullptr, 0);
  }

  /// Reads what is ready. Returns whether to wait for more.
  bool receive() {
    std::array<char, 1 << 16> Chunk;
    ssize_t Size = RetryAfterSignal(-1, read, Socket, Chunk.data(), Chunk.size());
    if (Size > 0)
      Received.append(Chunk.data(), Size);
    return Size > 0 && !hasReply();
  }

  Answer takeAnswer(unsigned TimeoutSeconds) {
    bool HasReply = hasReply();
    std::string Log = std::exchange(Received, ""), Reply;
    if (size_t At = Log.find('\0'); At != std::string::npos) {
      Reply = HasReply ? Log.substr(At + ReplyHeader) : "";
      Log.resize(At);
    }
    if (!HasReply)
      return {"", explain(std::move(Log), TimeoutSeconds)};
    llvm::errs() << Log;
    return {std::move(Reply)};
  }

  int Socket = -1;
  /// Why there is no socket.
  std::string Fault;
  /// Only the worker that made a copy can say how it ended. The root is this program's own child.
  std::shared_ptr<Worker> Parent;
  uint64_t Number = 0;
  pid_t Process = 0;

private:
  bool hasReply() const {
    size_t At = Received.find('\0');
    if (At == std::string::npos || Received.size() - At < ReplyHeader)
      return false;
    uint64_t Size = 0;
    std::memcpy(&Size, &Received[At + 1], sizeof Size);
    return Received.size() - At - ReplyHeader >= Size;
  }

  int statusOf(const Worker &Child) {
    sendAll(Socket, bytesOf(Order{Order::Kind::Reap, Child.Number}));
    while (receive()) {
    }
    return hasReply() ? std::stoi(takeAnswer(0).Bytes) : NeverStarted;
  }

  WorkerFailure explain(std::string Log, unsigned TimeoutSeconds) const {
    using Kind = WorkerFailure::Kind;
    if (Socket < 0)
      return {Kind::System, "cannot start a worker: " + Fault};
    int Status = Parent->statusOf(*this);
    if (Status == NeverStarted)
      return {Kind::System, "its worker could not start, or was lost"};
    if (WIFSIGNALED(Status) && WTERMSIG(Status) == SIGALRM)
      return {Kind::Timeout,
              "timed out after " + std::to_string(TimeoutSeconds) + " s (see --timeout)"};
    if (WIFSIGNALED(Status) && WTERMSIG(Status) == SIGKILL)
      return {Kind::System, "its worker was killed, perhaps for lack of memory (see -j)"};
    return {Kind::Crash,
            WIFSIGNALED(Status)
                ? std::string("the checker crashed: ") + strsignal(WTERMSIG(Status))
                : "the checker crashed with status " + std::to_string(WEXITSTATUS(Status)),
            std::move(Log)};
  }

  std::string Received;
};

Workers::Workers(WorkerLimits Limits, llvm::unique_function<void(Channel &)> Main)
    : Jobs(llvm::hardware_concurrency(Limits.Jobs).compute_thread_count()),
      TimeoutSeconds(Limits.TimeoutSeconds), Main(std::move(Main)) {
  constexpr rlim_t Wanted = 8192;
  rlimit Files{};
  getrlimit(RLIMIT_NOFILE, &Files);
  Files.rlim_cur = std::max(Files.rlim_cur, std::min(Files.rlim_max, Wanted));
  setrlimit(RLIMIT_NOFILE, &Files);
  getrlimit(RLIMIT_NOFILE, &Files);
  MostIdle = std::min(Files.rlim_cur, Wanted) / 3;
}

std::shared_ptr<Worker> Workers::startRoot() {
  std::signal(SIGCHLD, SIG_DFL);
  llvm::outs().flush();
  auto Made = std::make_shared<Worker>();
  std::array<int, 2> Ends{-1, -1};
  Made->Process = socketpair(AF_UNIX, SOCK_STREAM, 0, Ends.data()) == 0 ? ::fork() : -1;
  if (Made->Process == 0) {
    close(Ends[0]);
    useHugePages();
    Channel Connection(Ends[1], TimeoutSeconds);
    Main(Connection);
    llvm_unreachable("a worker ends in Channel::next()");
  }
  if (Made->Process < 0) {
    Made->Fault = llvm::sys::StrError();
    close(std::exchange(Ends[0], -1));
  }
  close(Ends[1]);
  Made->Socket = Ends[0];
  return Made;
}

std::shared_ptr<Worker> Workers::fork(std::shared_ptr<Worker> From) {
  if (!From && (!Root || Root->Socket < 0))
    Root = startRoot();
  auto Made = std::make_shared<Worker>();
  Made->Parent = From ? std::move(From) : Root;
  Made->Number = ++Started;
  Made->Fault = Made->Parent->Fault;
  if (!Made->Fault.empty())
    return Made;
  std::array<int, 2> Ends{-1, -1};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, Ends.data()) != 0 ||
      !sendFork(Made->Parent->Socket, Made->Number, Ends[1])) {
    Made->Fault = llvm::sys::StrError();
    close(std::exchange(Ends[0], -1));
  }
  close(Ends[1]);
  Made->Socket = Ends[0];
  return Made;
}

void Workers::ask(std::shared_ptr<Worker> To, StringRef Request,
                  llvm::unique_function<void(Answer)> Done) {
  sendAll(To->Socket, bytesOf(Order{Order::Kind::Request, Request.size()}));
  sendAll(To->Socket, Request);
  Running.push_back({std::move(To), std::move(Done)});
}

void Workers::wait() {
  assert(isBusy() && "there is nothing to wait for");
  auto Ended = llvm::find_if(Running, [](const Pending &Each) { return Each.To->Socket < 0; });
  while (Ended == Running.end()) {
    std::vector<pollfd> Sockets;
    Sockets.reserve(Running.size());
    for (const Pending &Each : Running)
      Sockets.push_back({Each.To->Socket, POLLIN, 0});
    RetryAfterSignal(-1, poll, Sockets.data(), Sockets.size(), /*timeout=*/-1);
    Ended = llvm::find_if(Running, [&](const Pending &Each) {
      return Sockets[&Each - Running.data()].revents != 0 && !Each.To->receive();
    });
  }
  Pending Finished = std::move(*Ended);
  Running.erase(Ended);
  Finished.Done(Finished.To->takeAnswer(TimeoutSeconds));
}

} // namespace rask
