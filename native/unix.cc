// The Unix socket types that Node lacks: SEQPACKET for UV4L, datagrams for systemd.
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <cstring>

#include "addon.h"

namespace {

// Opens a socket, gives it and the address to `use`, and closes it again if that fails.
// A path that starts with NUL is abstract.
template <typename Use>
Napi::Value Open(const Napi::CallbackInfo& info, int type, Use use) {
  std::string path = info[0].As<Napi::String>();
  sockaddr_un address{};
  if (path.size() >= sizeof address.sun_path) return Napi::Number::New(info.Env(), -ENAMETOOLONG);
  address.sun_family = AF_UNIX;
  memcpy(address.sun_path, path.data(), path.size());
  int fd = socket(AF_UNIX, type | kSocketFlags, 0);
  if (fd < 0) return Result(info.Env(), fd);
  socklen_t length = offsetof(sockaddr_un, sun_path) + path.size();
  if (use(fd, reinterpret_cast<sockaddr*>(&address), length)) return Result(info.Env(), fd);
  int error = errno;
  close(fd);
  return Napi::Number::New(info.Env(), -error);
}

Napi::Value ListenSeqpacket(const Napi::CallbackInfo& info) {
  return Open(info, SOCK_SEQPACKET, [](int fd, sockaddr* address, socklen_t length) {
    // The file takes the socket's mode, so it is private from its first moment.
    return fchmod(fd, 0600) == 0 && bind(fd, address, length) == 0 && listen(fd, 16) == 0;
  });
}

Napi::Value ConnectDatagram(const Napi::CallbackInfo& info) {
  return Open(info, SOCK_DGRAM,
              [](int fd, sockaddr* address, socklen_t length) { return connect(fd, address, length) == 0; });
}

Napi::Value StreamPair(const Napi::CallbackInfo& info) {
  auto ends = info[0].As<Napi::Int32Array>();
  if (ends.ElementLength() != 2) throw Napi::TypeError::New(info.Env(), "streamPair needs room for two descriptors");
  return Result(info.Env(), socketpair(AF_UNIX, SOCK_STREAM | kSocketFlags, 0, ends.Data()));
}

Napi::Value Accept(const Napi::CallbackInfo& info) {
  return Result(info.Env(), accept4(IntArg(info, 0), nullptr, nullptr, kSocketFlags));
}

// Answers with the packet's true length, which is more than the buffer's if it was cut.
Napi::Value Receive(const Napi::CallbackInfo& info) {
  auto buffer = info[1].As<Napi::Uint8Array>();
  return Result(info.Env(), recv(IntArg(info, 0), buffer.Data(), buffer.ByteLength(), MSG_TRUNC));
}

Napi::Value Send(const Napi::CallbackInfo& info) {
  auto buffer = info[1].As<Napi::Uint8Array>();
  return Result(info.Env(), send(IntArg(info, 0), buffer.Data(), buffer.ByteLength(), MSG_NOSIGNAL));
}

Napi::Value HungUp(const Napi::CallbackInfo& info) {
  pollfd entry{IntArg(info, 0), POLLRDHUP, 0};
  return Napi::Boolean::New(info.Env(), poll(&entry, 1, 0) > 0);
}

// What waits in one of the kernel's queues: to be read, or to go out on a serial line.
template <unsigned long request>
Napi::Value QueuedBytes(const Napi::CallbackInfo& info) {
  int bytes = 0;
  return Result(info.Env(), ioctl(IntArg(info, 0), request, &bytes) < 0 ? -1 : bytes);
}

}  // namespace

void ExportUnix(Napi::Env env, Napi::Object exports) {
  exports["listenSeqpacket"] = Napi::Function::New<ListenSeqpacket>(env);
  exports["connectDatagram"] = Napi::Function::New<ConnectDatagram>(env);
  exports["streamPair"] = Napi::Function::New<StreamPair>(env);
  exports["accept"] = Napi::Function::New<Accept>(env);
  exports["receive"] = Napi::Function::New<Receive>(env);
  exports["send"] = Napi::Function::New<Send>(env);
  exports["hungUp"] = Napi::Function::New<HungUp>(env);
  exports["unreadBytes"] = Napi::Function::New<QueuedBytes<FIONREAD>>(env);
  exports["unsentBytes"] = Napi::Function::New<QueuedBytes<TIOCOUTQ>>(env);
}
