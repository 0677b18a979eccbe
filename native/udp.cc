// Sends from a UDP socket that a library in this process owns and offers no way to.
#include <netdb.h>
#include <netinet/in.h>

#include <string>

#include "addon.h"

namespace {

constexpr int kMostDescriptors = 1024;

int FindUdpSocket(int port, int& family) {
  for (int fd = 3; fd < kMostDescriptors; fd++) {
    sockaddr_in6 own{};
    socklen_t length = sizeof own;
    if (getsockname(fd, reinterpret_cast<sockaddr*>(&own), &length) < 0) continue;
    family = own.sin6_family;
    // Both families keep the port in the same place.
    if ((family != AF_INET && family != AF_INET6) || ntohs(own.sin6_port) != port) continue;
    int type = 0;
    length = sizeof type;
    if (getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &length) == 0 && type == SOCK_DGRAM) return fd;
  }
  return -1;
}

Napi::Value SendFromPort(const Napi::CallbackInfo& info) {
  std::string address = info[1].As<Napi::String>();
  auto packet = info[3].As<Napi::Uint8Array>();
  addrinfo hints{};
  int fd = FindUdpSocket(IntArg(info, 0), hints.ai_family);
  if (fd < 0) return Napi::Number::New(info.Env(), -ENOENT);
  hints.ai_socktype = SOCK_DGRAM;
  hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV | AI_V4MAPPED;
  addrinfo* to = nullptr;
  if (getaddrinfo(address.c_str(), std::to_string(IntArg(info, 2)).c_str(), &hints, &to) != 0)
    return Napi::Number::New(info.Env(), -EINVAL);
  Napi::Value result =
      Result(info.Env(), sendto(fd, packet.Data(), packet.ByteLength(), MSG_DONTWAIT, to->ai_addr, to->ai_addrlen));
  freeaddrinfo(to);
  return result;
}

}  // namespace

void ExportUdp(Napi::Env env, Napi::Object exports) {
  exports["sendFromPort"] = Napi::Function::New<SendFromPort>(env);
}
