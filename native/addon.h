#pragma once

#include <napi.h>
#include <sys/socket.h>

#include <cerrno>

constexpr int kSocketFlags = SOCK_NONBLOCK | SOCK_CLOEXEC;

// Each part adds its functions to the addon's exports. Packages compile the parts as one unit, so no two share a name.
void ExportChild(Napi::Env env, Napi::Object exports);
void ExportUdp(Napi::Env env, Napi::Object exports);
void ExportVideo(Napi::Env env, Napi::Object exports);
void ExportPoller(Napi::Env env, Napi::Object exports);
void ExportUnix(Napi::Env env, Napi::Object exports);
void ExportNetlink(Napi::Env env, Napi::Object exports);
void ExportScheduler(Napi::Env env, Napi::Object exports);
void ExportMemory(Napi::Env env, Napi::Object exports);
void ExportGpio(Napi::Env env, Napi::Object exports);

// System calls answer as the kernel does: a count or descriptor, or minus the errno.
inline Napi::Value Result(Napi::Env env, long result) {
  return Napi::Number::New(env, result < 0 ? -errno : result);
}

inline int IntArg(const Napi::CallbackInfo& info, size_t index) {
  return info[index].As<Napi::Number>().Int32Value();
}
