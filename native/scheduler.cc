// Node can set a nice level, but not a scheduling policy.
#include <sched.h>

#include "addon.h"

static Napi::Value UseRealTime(const Napi::CallbackInfo& info) {
  sched_param parameters{};
  parameters.sched_priority = IntArg(info, 0);
  // This thread alone: the threads and children that it starts are ordinary ones.
  return Result(info.Env(), sched_setscheduler(0, SCHED_RR | SCHED_RESET_ON_FORK, &parameters));
}

void ExportScheduler(Napi::Env env, Napi::Object exports) {
  exports["useRealTime"] = Napi::Function::New<UseRealTime>(env);
}
