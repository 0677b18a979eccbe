// Calls JavaScript when a descriptor is ready. It never owns the descriptor.
#include <uv.h>

#include "addon.h"

namespace {

class Poller : public Napi::ObjectWrap<Poller> {
 public:
  static Napi::Function Class(Napi::Env env) {
    return DefineClass(env, "Poller",
                       {InstanceMethod<&Poller::Watch>("watch"), InstanceMethod<&Poller::Close>("close")});
  }

  explicit Poller(const Napi::CallbackInfo& info)
      : Napi::ObjectWrap<Poller>(info), context_(info.Env(), "flybridge:poll") {
    int fd = IntArg(info, 0);
    if (!info[1].IsFunction()) throw Napi::TypeError::New(Env(), "Poller needs a callback");
    callback_ = Napi::Persistent(info[1].As<Napi::Function>());
    uv_loop_t* loop = nullptr;
    napi_get_uv_event_loop(Env(), &loop);
    auto* handle = new uv_poll_t;
    if (int error = uv_poll_init(loop, handle, fd); error != 0) {
      delete handle;
      throw Napi::Error::New(Env(), uv_strerror(error));
    }
    handle_ = handle;
    handle_->data = this;
    Ref();  // The loop points at this object until close().
  }

  ~Poller() override { Release(); }

 private:
  void Watch(const Napi::CallbackInfo& info) {
    events_ = (info[0].ToBoolean() ? UV_READABLE : 0) | (info[1].ToBoolean() ? UV_WRITABLE : 0);
    if (handle_) uv_poll_start(handle_, events_, OnReady);
  }

  void Close(const Napi::CallbackInfo&) {
    if (!handle_) return;
    Release();
    callback_.Reset();  // The callback's closure usually holds this object.
    Unref();
  }

  void Release() {
    if (!handle_) return;
    uv_close(reinterpret_cast<uv_handle_t*>(handle_),
             [](uv_handle_t* handle) { delete reinterpret_cast<uv_poll_t*>(handle); });
    handle_ = nullptr;
  }

  static void OnReady(uv_poll_t* handle, int status, int) {
    auto* self = static_cast<Poller*>(handle->data);
    // libuv stops polling at POLLERR, but a reset or an overrun is cleared by the next read.
    if (status < 0) uv_poll_start(handle, self->events_, OnReady);
    Napi::Env env = self->Env();
    Napi::HandleScope scope(env);
    try {
      self->callback_.Value().MakeCallback(self->Value(), {}, self->context_);
    } catch (const Napi::Error& error) {
      napi_fatal_exception(env, error.Value());
    }
  }

  uv_poll_t* handle_ = nullptr;
  int events_ = 0;
  Napi::FunctionReference callback_;
  Napi::AsyncContext context_;
};

}  // namespace

void ExportPoller(Napi::Env env, Napi::Object exports) { exports["Poller"] = Poller::Class(env); }
