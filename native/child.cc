// Starts a program without stopping the event loop, which Node's own fork() does for tens of milliseconds.
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <string>
#include <system_error>
#include <thread>
#include <vector>

#include "addon.h"

namespace {

// stdin, stdout, stderr, and a fourth on which we report.
constexpr int kStreams = 4;
using Streams = std::array<int, kStreams>;

void ReportLine(int fd, long number) {
  std::string line = std::to_string(number) + "\n";
  send(fd, line.data(), line.size(), MSG_NOSIGNAL);
}

// Reports the pid or minus the errno, and later the wait status.
void SpawnAndWait(std::vector<std::string> words, std::vector<std::string> variables, Streams theirs) {
  auto pointers = [](std::vector<std::string>& strings) {
    std::vector<char*> list;
    for (auto& each : strings) list.push_back(each.data());
    list.push_back(nullptr);
    return list;
  };
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < kStreams; i++) posix_spawn_file_actions_adddup2(&actions, theirs[i], i);
  // A process group of its own, and none of Node's signal settings.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  pid_t pid = 0;
  int error = posix_spawn(&pid, words[0].c_str(), &actions, &attributes, pointers(words).data(), pointers(variables).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  for (int i = 0; i < kStreams - 1; i++) close(theirs[i]);
  int report = theirs.back();
  ReportLine(report, error ? -error : pid);
  if (!error) {
    int status = 0;
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR) continue;
    ReportLine(report, status);
  }
  close(report);
}

std::vector<std::string> Strings(const Napi::Value& value) {
  auto array = value.As<Napi::Array>();
  std::vector<std::string> strings;
  for (uint32_t i = 0; i < array.Length(); i++) strings.push_back(array.Get(i).As<Napi::String>());
  return strings;
}

// Our ends of its four streams go into the array. Unlike our other sockets, they block.
Napi::Value SpawnOnThread(const Napi::CallbackInfo& info) {
  auto words = Strings(info[0]);
  auto variables = Strings(info[1]);
  auto ours = info[2].As<Napi::Int32Array>();
  if (words.empty() || ours.ElementLength() != kStreams)
    throw Napi::TypeError::New(info.Env(), "spawnOnThread needs a program, and room for four descriptors");
  Streams theirs{};
  int made = 0;
  for (int ends[2]; made < kStreams && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0; made++) {
    ours[made] = ends[0];
    theirs[made] = ends[1];
  }
  int error = made < kStreams ? errno : 0;
  try {
    if (!error) std::thread(SpawnAndWait, words, variables, theirs).detach();
  } catch (const std::system_error& failure) {
    error = failure.code().value();
  }
  for (int i = 0; error && i < made; i++) {
    close(ours[i]);
    close(theirs[i]);
  }
  return Napi::Number::New(info.Env(), -error);
}

}  // namespace

void ExportChild(Napi::Env env, Napi::Object exports) {
  exports["spawnOnThread"] = Napi::Function::New<SpawnOnThread>(env);
}
