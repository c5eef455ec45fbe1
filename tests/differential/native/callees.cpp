// The fixture's functions. Each behaves in every way that its signature allows.
#include "native.hpp"

bool coin() noexcept { return choose(2) == 1; }
int pick() noexcept { return choose(4) - 1; }
Mode mode() noexcept { return static_cast<Mode>(choose(3)); }

unsigned pick_unsigned() noexcept { return pick(); }
std::size_t pick_size() noexcept { return pick(); }
unsigned char pick_byte() noexcept { return pick(); }
unsigned extreme() noexcept { return coin() ? 0 : -1U; }
long wide() noexcept { return coin() ? 1 : 1L << 32; }

int *find() noexcept {
  static int found;
  return coin() ? &found : nullptr;
}

Rounds Rounds::begin() const noexcept { return {}; }
Rounds Rounds::end() const noexcept { return {}; }
bool Rounds::operator!=(const Rounds &) const noexcept { return again(); }
void Rounds::operator++() noexcept {}
int Rounds::operator*() const noexcept { return 0; }

static void throwAnything(bool visible) {
  const int choice = choose(4);
  if (choice == 0)
    return;
  willThrow(visible);
  if (choice == 1)
    throw Failure{};
  if (choice == 2)
    throw Timeout{};
  throw Other{};
}

void plain() { throwAnything(/*visible=*/false); }
void may_throw() noexcept(false) { throwAnything(/*visible=*/true); }

void fail_in_guard() noexcept(false) {
  if (!coin())
    return;
  report(Fault::Ensure);
  throw Other{};
}

Flush::~Flush() noexcept(false) { may_throw(); }
Flush *new_flush() noexcept { return new Flush; }
void Node::operator delete(void *memory) noexcept { ::operator delete(memory); }
Loud::Loud() noexcept(false) { may_throw(); }
Loud::Loud(int) noexcept {}

void *Node::operator new(std::size_t size) noexcept(false) {
  may_throw();
  return ::operator new(size);
}

template <std::size_t> int Loud::get() const noexcept(false) {
  may_throw();
  return 0;
}
template int Loud::get<0>() const;

Fatal::~Fatal() { die(); }
Fatal &Fatal::operator<<(int) noexcept { return *this; }

File::File(int) noexcept {}
File::File(File &&) noexcept = default;
File &File::operator=(File &&) noexcept = default;
void File::write(int) noexcept { probe.use(); }
void File::close() noexcept { probe.consume(); }
void File::release(this File self) noexcept { self.close(); }

int File::read() const noexcept {
  probe.use();
  return 0;
}

void File::flush_and_close() noexcept(false) {
  close();
  may_throw();
}

std::expected<void, int> File::checked_close() noexcept {
  close();
  if (coin())
    return std::unexpected(1);
  return {};
}

bool File::try_close() noexcept {
  const bool taken = coin();
  taken ? probe.consume() : probe.use();
  return taken;
}

int File::try_flush() noexcept { return try_close() ? choose(2) : -1; }
int File::try_open() noexcept { return try_reopen(*this) ? 0 : 2 * choose(2) - 1; }
long File::bytes() const noexcept { return 0; }

int File::finish() && noexcept {
  close();
  return 0;
}

File open_file() noexcept { return File(0); }
File pass(File file) noexcept { return file; }
void sink_ref(File &&file) noexcept { file.close(); }
void edit(File &file) noexcept { file.probe.use(); }
void look(const File *file) noexcept { file->probe.use(); }
void shut(File &file) noexcept { file.close(); }
void shut_at(File *file) noexcept { file->close(); }
void reopen(File &file) noexcept { file.probe.acquire(); }
bool offer(File &file) noexcept { return file.try_close(); }

bool try_reopen(File &file) noexcept {
  const bool opened = coin();
  if (opened)
    reopen(file);
  return opened;
}

std::error_code try_attach(File *file) noexcept {
  return try_reopen(*file) ? std::error_code() : std::make_error_code(std::errc::io_error);
}

Socket::Socket() noexcept { probe.makeEmpty(); }
Socket::Socket(Socket &&) noexcept = default;
Socket &Socket::operator=(Socket &&) noexcept = default;
Socket::~Socket() = default;
void Socket::connect() noexcept { probe.acquire(); }
bool Socket::is_live() const noexcept { return probe.isLive(); }
void Socket::close() noexcept { probe.consume(); }

int Socket::poll() const noexcept {
  probe.use();
  return 0;
}

Socket dial() noexcept {
  Socket socket;
  if (coin())
    socket.connect();
  return socket;
}

Token::Token() noexcept = default;
Token::Token(const Token &) noexcept { report(Fault::Copy); }
Token::Token(Token &&) noexcept = default;
Token &Token::operator=(Token &&) noexcept = default;
void Token::retire() noexcept { probe.consume(); }

int Token::id() const noexcept {
  probe.use();
  return 0;
}

Fd fd_open() noexcept { return {}; }
void fd_close(const Fd &fd) noexcept { fd.probe.consume(); }

int fd_read(const Fd &fd) noexcept {
  fd.probe.use();
  return 0;
}

void fd_look(const Fd *fd) noexcept { fd->probe.use(); }
void fd_close_at(Fd *fd) noexcept { fd->probe.consume(); }
void fd_reopen(Fd &fd) noexcept { fd.probe.acquire(); }
void fd_open_into(Fd *fd) noexcept { fd->probe.acquire(); }

bool fd_try_open(Fd *fd) noexcept {
  const bool opened = coin();
  if (opened)
    fd_open_into(fd);
  return opened;
}

template <class T> void Lease<T>::renew() noexcept { probe.use(); }
template <class T> void Lease<T>::end() noexcept { probe.consume(); }
template <class T> void Lease<T *>::renew() noexcept { probe.use(); }
template <class T> void Lease<T *>::end() noexcept { probe.consume(); }
void Lease<void>::renew() noexcept { probe.use(); }
void Lease<void>::end() && noexcept { probe.consume(); }
template struct Lease<int>;
template struct Lease<int *>;

Stub::Stub() noexcept = default;
Stub::Stub(const Stub &) noexcept { report(Fault::Copy); }
void Stub::spend() noexcept { probe.consume(); }

Pipe::Pipe() noexcept = default;
Pipe::Pipe(Pipe &&) noexcept = default;
Pipe &Pipe::operator=(Pipe &&) noexcept = default;
void Pipe::push() noexcept { probe.use(); }
void Pipe::end() noexcept { probe.consume(); }
void Pipe::restart() noexcept { probe.acquire(); }
long Pipe::bytes() const noexcept { return 0; }

bool Pipe::try_end() noexcept {
  const bool ended = coin();
  ended ? probe.consume() : probe.use();
  return ended;
}

Work::Work() noexcept = default;
Work::Work(Work &&) noexcept = default;
Work &Work::operator=(Work &&) noexcept = default;
Work::~Work() = default;
void Work::exec(int line) noexcept { probe.change(line); }
void Work::commit() noexcept { probe.consume(); }
void amend(Work &work, int line) noexcept { work.exec(line); }

int Work::count() const noexcept {
  probe.use();
  return 0;
}

// A status that has been looked at is empty: it owes nothing, and may be used again.
Status::Status() noexcept { probe.makeEmpty(); }
Status::Status(const Status &other) noexcept : Status() { *this = other; }
void record(const Status &status) noexcept { status.probe.makeEmpty(); }

Status &Status::operator=(const Status &other) noexcept {
  const bool unread = other.probe.isLive();
  record(other);
  probe.acquire();
  if (!unread)
    record(*this);
  return *this;
}

bool Status::ok() const noexcept {
  record(*this);
  return coin();
}

Status save() noexcept {
  Status status;
  status.probe.acquire();
  return status;
}

Callback::Callback() noexcept = default;
Callback::Callback(Callback &&) noexcept = default;
Callback &Callback::operator=(Callback &&) noexcept = default;
void Callback::operator()(int) const noexcept { probe.consume(); }
Reply request() noexcept { return {}; }
void answer(Reply reply) noexcept { reply(0); }

std::unique_ptr<File> Owned::handOn() const noexcept {
  if (!file)
    return nullptr;
  auto adopted = std::make_unique<File>(std::move(*file));
  // The raw pointer only borrows from here on, and the rules do not follow what it borrows.
  file->probe.makeEmpty();
  file->probe.consume();
  return adopted;
}

File *new_file() noexcept { return coin() ? new File(0) : nullptr; }

bool open_into(Owned *out) noexcept {
  const bool opened = coin();
  if (opened)
    *out = new File(0);
  return opened;
}

bool Reader::operator()(const File &file) const noexcept { return file.read() == 0; }
void Shutter::operator()(File &file) const noexcept { file.close(); }
void Closer::operator()(int) const noexcept {}
void Closer::operator()(File &&file) const noexcept { file.close(); }
File &Shelf::top() const noexcept { return *file; }

template <class T> T make() noexcept {
  if constexpr (std::is_same_v<T, File>)
    return File(0);
  else if constexpr (std::is_same_v<T, Socket>)
    return dial();
  else if constexpr (std::is_same_v<T, Token> || std::is_same_v<T, Fd> || std::is_same_v<T, Pipe> ||
                     std::is_same_v<T, Work> || std::is_same_v<T, Ends> ||
                     requires(T lease) { lease.renew(); })
    return T();
  else if constexpr (std::is_same_v<T, Optional> || std::is_same_v<T, Variant>)
    return coin() ? T(File(0)) : T();
  else if constexpr (std::is_same_v<T, Expected>)
    return coin() ? T(File(0)) : T(std::unexpect, 1);
  else if constexpr (std::is_same_v<T, Failed>)
    return coin() ? T(std::unexpect, File(0)) : T(1);
  else if constexpr (std::is_same_v<T, Either>)
    return coin() ? T(std::unexpect, File(0)) : T(File(0));
  else if constexpr (std::is_same_v<T, Unique>)
    return coin() ? std::make_unique<File>(0) : nullptr;
  else if constexpr (std::is_same_v<T, Pair>)
    return {1, File(0)};
  else if constexpr (std::is_same_v<T, Tuple>)
    return {File(0), 1, File(0)};
  else if constexpr (std::is_same_v<T, Array>)
    return {File(0), File(0)};
  else if constexpr (std::is_same_v<T, Both>)
    return {File(0), File(0), 1};
  else if constexpr (std::is_same_v<T, Link>)
    return {dial(), File(0)};
  else if constexpr (std::is_same_v<T, Three>)
    return {make<Both>(), File(0)};
  else
    return {make<decltype(T::item)>()};
}

template File make<File>() noexcept;
template Socket make<Socket>() noexcept;
template Token make<Token>() noexcept;
template Fd make<Fd>() noexcept;
template Pipe make<Pipe>() noexcept;
template Work make<Work>() noexcept;
template Lease<int> make<Lease<int>>() noexcept;
template Lease<int *> make<Lease<int *>>() noexcept;
template Lease<void> make<Lease<void>>() noexcept;
template Ends make<Ends>() noexcept;
template Optional make<Optional>() noexcept;
template Expected make<Expected>() noexcept;
template Failed make<Failed>() noexcept;
template Either make<Either>() noexcept;
template Variant make<Variant>() noexcept;
template Unique make<Unique>() noexcept;
template Pair make<Pair>() noexcept;
template Tuple make<Tuple>() noexcept;
template Array make<Array>() noexcept;
template Both make<Both>() noexcept;
template Link make<Link>() noexcept;
template Three make<Three>() noexcept;
template Box<File> make<Box<File>>() noexcept;
template Box<Pair> make<Box<Pair>>() noexcept;
