// echo_server
//
// Prints a port on 127.0.0.1, and echoes what clients send to it until standard input ends. Shows a
// bounded Pool: try_insert(), removal by handle, and a guard that drains it.
#include "file.hpp"

#include <rask/ensure.hpp>
#include <rask/pool.hpp>

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include <csignal>
#include <cstdio>
#include <tuple>
#include <vector>

namespace {

constexpr std::size_t max_clients = 4;

using Clients = rask::Pool<File>;

/// Returns the port that the system chose.
Result<int> listen_on_loopback(const File &listener) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  auto *generic = reinterpret_cast<sockaddr *>(&address);
  socklen_t size = sizeof address;
  const int socket = listener.descriptor();
  if (::bind(socket, generic, size) < 0 || ::listen(socket, SOMAXCONN) < 0 ||
      ::getsockname(socket, generic, &size) < 0)
    return std::unexpected(last_error());
  return ntohs(address.sin_port);
}

void hang_up(File client, std::string_view farewell) {
  RASK_ENSURE { return client.close(); };
  std::ignore = client.write(farewell);
}

std::error_code admit(const File &listener, Clients &clients) {
  auto client = File::adopt(::accept4(listener.descriptor(), nullptr, nullptr, SOCK_NONBLOCK));
  if (!client)
    return client.error() == std::errc::connection_aborted ? std::error_code() : client.error();
  auto inserted = clients.try_insert(std::move(*client));
  if (!inserted)
    hang_up(std::move(inserted.error()), "busy\n");
  return {};
}

/// False if the client has gone, or has stopped reading its replies.
bool echo(const File &client) {
  char buffer[4096];
  const auto bytes = client.read(buffer);
  return bytes && !bytes->empty() && !client.write(*bytes);
}

bool input_ended() {
  char ignored[256];
  return ::read(STDIN_FILENO, ignored, sizeof ignored) <= 0;
}

std::error_code serve() {
  auto listener = File::adopt(::socket(AF_INET, SOCK_STREAM, 0));
  if (!listener)
    return listener.error();
  RASK_ENSURE { return listener->close(); };

  const auto port = listen_on_loopback(*listener);
  if (!port)
    return port.error();
  std::printf("%d\n", *port);
  std::fflush(stdout);

  auto clients = Clients::with_capacity(max_clients);
  RASK_ENSURE {
    for (File client : clients.take_all())
      hang_up(std::move(client), "bye\n");
  };

  while (true) {
    std::vector<pollfd> watched{{STDIN_FILENO, POLLIN, 0}, {listener->descriptor(), POLLIN, 0}};
    for (const auto handle : clients.cursor())
      watched.push_back({clients[handle].descriptor(), POLLIN, 0});
    if (const auto error = error_of(::poll(watched.data(), watched.size(), -1)))
      return error;

    auto event = watched.begin() + 2;
    for (const auto handle : clients.cursor())
      if (event++->revents != 0 && !echo(clients[handle]))
        if (auto client = clients.remove(handle))
          std::ignore = client->close();

    if (watched[1].revents != 0)
      if (const auto error = admit(*listener, clients))
        return error;
    if (watched[0].revents != 0 && input_ended())
      return {};
  }
}

} // namespace

int main() {
  std::signal(SIGPIPE, SIG_IGN);
  if (const auto error = serve()) {
    std::fprintf(stderr, "echo_server: %s\n", error.message().c_str());
    return 1;
  }
}
