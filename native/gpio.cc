// The GPIO character device, version 2. Node has no ioctl.
#include <linux/gpio.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cstring>

#include "addon.h"

static Napi::Value GpioChipInfo(const Napi::CallbackInfo& info) {
  auto label = info[1].As<Napi::Uint8Array>();
  gpiochip_info chip{};
  if (ioctl(IntArg(info, 0), GPIO_GET_CHIPINFO_IOCTL, &chip) < 0) return Result(info.Env(), -1);
  std::memcpy(label.Data(), chip.label, std::min(label.ByteLength(), sizeof chip.label));
  return Result(info.Env(), chip.lines);
}

static Napi::Value GpioRequest(const Napi::CallbackInfo& info) {
  auto lines = info[1].As<Napi::Uint32Array>();
  gpio_v2_line_request request{};
  if (lines.ElementLength() > GPIO_V2_LINES_MAX) return Napi::Number::New(info.Env(), -EINVAL);
  request.num_lines = lines.ElementLength();
  std::copy_n(lines.Data(), request.num_lines, request.offsets);
  std::strcpy(request.consumer, "flybridge");
  // An output that is given no value starts low.
  request.config.flags = info[2].ToBoolean() ? GPIO_V2_LINE_FLAG_OUTPUT : GPIO_V2_LINE_FLAG_INPUT;
  return Result(info.Env(), ioctl(IntArg(info, 0), GPIO_V2_GET_LINE_IOCTL, &request) < 0 ? -1 : request.fd);
}

static Napi::Value GpioSet(const Napi::CallbackInfo& info) {
  gpio_v2_line_values values{};
  values.bits = info[1].As<Napi::Number>().Uint32Value();
  values.mask = info[2].As<Napi::Number>().Uint32Value();
  return Result(info.Env(), ioctl(IntArg(info, 0), GPIO_V2_LINE_SET_VALUES_IOCTL, &values));
}

static Napi::Value GpioGet(const Napi::CallbackInfo& info) {
  gpio_v2_line_values values{};
  values.mask = 1;
  if (ioctl(IntArg(info, 0), GPIO_V2_LINE_GET_VALUES_IOCTL, &values) < 0) return Result(info.Env(), -1);
  return Result(info.Env(), values.bits & 1);
}

void ExportGpio(Napi::Env env, Napi::Object exports) {
  exports["gpioChipInfo"] = Napi::Function::New<GpioChipInfo>(env);
  exports["gpioRequest"] = Napi::Function::New<GpioRequest>(env);
  exports["gpioSet"] = Napi::Function::New<GpioSet>(env);
  exports["gpioGet"] = Napi::Function::New<GpioGet>(env);
}
