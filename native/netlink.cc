#include "addon.h"

void ExportNetlink(Napi::Env, Napi::Object) {}
