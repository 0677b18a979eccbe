#include "addon.h"

static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  ExportChild(env, exports);
  ExportUdp(env, exports);
  ExportVideo(env, exports);
  ExportPoller(env, exports);
  ExportUnix(env, exports);
  ExportNetlink(env, exports);
  ExportScheduler(env, exports);
  ExportMemory(env, exports);
  ExportGpio(env, exports);
  return exports;
}

NODE_API_MODULE(flybridge, Init)
