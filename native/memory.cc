// glibc keeps most of what a program frees, and V8's compiler frees several megabytes.
#include <malloc.h>

#include "addon.h"

void ExportMemory([[maybe_unused]] Napi::Env env, [[maybe_unused]] Napi::Object exports) {
#ifdef __GLIBC__
  exports["returnFreedMemory"] = Napi::Function::New(env, [](const Napi::CallbackInfo&) {
    // This is the default, but once set it no longer grows with the largest block that was freed.
    mallopt(M_TRIM_THRESHOLD, 128 * 1024);
    mallopt(M_ARENA_MAX, 2);
    malloc_trim(0);
  });
#endif
}
