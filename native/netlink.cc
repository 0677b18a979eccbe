// What watching the 1-Wire bus takes and Node lacks: netlink sockets, and reads that may block for long.
#include <fcntl.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <system_error>
#include <thread>

#include "addon.h"

namespace {

Napi::Value Error(Napi::Env env, int number) { return Napi::Number::New(env, -number); }

// Bound at once: a socket with no port hears no group.
Napi::Value OpenNetlink(const Napi::CallbackInfo& info) {
  int fd = socket(AF_NETLINK, SOCK_DGRAM | kSocketFlags, IntArg(info, 0));
  sockaddr_nl address{};
  address.nl_family = AF_NETLINK;
  if (fd < 0 || bind(fd, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0) {
    return Result(info.Env(), fd);
  }
  int error = errno;
  close(fd);
  return Error(info.Env(), error);
}

// By number. bind() takes a bit mask instead, in which 3 means groups 1 and 2.
Napi::Value Join(const Napi::CallbackInfo& info) {
  int group = IntArg(info, 1);
  return Result(info.Env(), setsockopt(IntArg(info, 0), SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, &group, sizeof group));
}

Napi::Value ReceiveFromKernel(const Napi::CallbackInfo& info) {
  auto buffer = info[1].As<Napi::Uint8Array>();
  sockaddr_nl sender{};
  socklen_t size = sizeof sender;
  ssize_t length = recvfrom(IntArg(info, 0), buffer.Data(), buffer.ByteLength(), MSG_TRUNC | MSG_DONTWAIT,
                            reinterpret_cast<sockaddr*>(&sender), &size);
  if (length < 0) return Result(info.Env(), length);
  // The kernel fills in this port. The one in the message's header is whatever the sender wrote.
  if (sender.nl_family != AF_NETLINK || sender.nl_pid != 0) return Error(info.Env(), ENOMSG);
  if (static_cast<size_t>(length) > buffer.ByteLength()) return Error(info.Env(), EMSGSIZE);
  return Result(info.Env(), length);
}

Napi::Value Drops(const Napi::CallbackInfo& info) {
  uint32_t figures[SK_MEMINFO_VARS] = {};
  socklen_t size = sizeof figures;
  if (getsockopt(IntArg(info, 0), SOL_SOCKET, SO_MEMINFO, figures, &size) < 0) return Result(info.Env(), -1);
  return Napi::Number::New(info.Env(), figures[SK_MEMINFO_DROPS]);
}

void ReadAndSend(const std::string& path, int to) {
  // A signal would cut the driver's wait for the conversion short.
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  char page[4096];
  if (int file = open(path.c_str(), O_RDONLY | O_CLOEXEC); file >= 0) {
    if (ssize_t length = read(file, page, sizeof page); length > 0) send(to, page, length, MSG_NOSIGNAL);
    close(file);
  }
  close(to);
}

// Node's own pool has four threads, which all file work shares and which an exit waits for.
Napi::Value ReadOnThread(const Napi::CallbackInfo& info) {
  std::string path = info[0].As<Napi::String>();
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | kSocketFlags, 0, ends) < 0) return Result(info.Env(), -1);
  try {
    std::thread(ReadAndSend, path, ends[1]).detach();
  } catch (const std::system_error& error) {
    close(ends[0]);
    close(ends[1]);
    return Error(info.Env(), error.code().value());
  }
  return Result(info.Env(), ends[0]);
}

Napi::Value LowerAmbient(const Napi::CallbackInfo& info) {
  unsigned long capability = IntArg(info, 0);
  return Result(info.Env(), prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_LOWER, capability, 0UL, 0UL));
}

}  // namespace

void ExportNetlink(Napi::Env env, Napi::Object exports) {
  exports["netlinkOpen"] = Napi::Function::New<OpenNetlink>(env);
  exports["netlinkJoin"] = Napi::Function::New<Join>(env);
  exports["netlinkReceive"] = Napi::Function::New<ReceiveFromKernel>(env);
  exports["netlinkDrops"] = Napi::Function::New<Drops>(env);
  exports["readOnThread"] = Napi::Function::New<ReadOnThread>(env);
  exports["lowerAmbient"] = Napi::Function::New<LowerAmbient>(env);
}
