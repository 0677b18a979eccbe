// V4L2's ioctls. They can wait for USB or for a Pi's firmware, so they run on Node's thread pool.
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstring>
#include <vector>

#include "addon.h"

namespace {

class VideoIoctlWorker : public Napi::AsyncWorker {
 public:
  VideoIoctlWorker(Napi::Env env, int fd, unsigned long request, Napi::Uint8Array argument)
      : AsyncWorker(env),
        done(Napi::Promise::Deferred::New(env)),
        fd_(fd),
        request_(request),
        bytes_(argument.Data(), argument.Data() + argument.ByteLength()),
        argument_(Napi::Persistent(argument)) {}

  Napi::Promise::Deferred done;

 private:
  void Execute() override { result_ = ioctl(fd_, request_, bytes_.data()) < 0 ? -errno : 0; }

  void OnOK() override {
    auto argument = argument_.Value();
    if (argument.ByteLength() == bytes_.size()) memcpy(argument.Data(), bytes_.data(), bytes_.size());
    done.Resolve(Napi::Number::New(Env(), result_));
  }

  int fd_;
  unsigned long request_;
  std::vector<uint8_t> bytes_;
  Napi::Reference<Napi::Uint8Array> argument_;
  int result_ = 0;
};

// The request is made of its number and the argument's size, so the kernel cannot write past the argument.
Napi::Value VideoIoctl(const Napi::CallbackInfo& info) {
  auto argument = info[2].As<Napi::Uint8Array>();
  unsigned long request = _IOC(_IOC_READ | _IOC_WRITE, 'V', IntArg(info, 1) & 0xff, argument.ByteLength() & _IOC_SIZEMASK);
  auto* worker = new VideoIoctlWorker(info.Env(), IntArg(info, 0), request, argument);
  auto promise = worker->done.Promise();
  worker->Queue();
  return promise;
}

// A descriptor for the very file that another process has open. An encoder's controls belong to that, not to its device.
Napi::Value BorrowDescriptor(const Napi::CallbackInfo& info) {
  int pidfd = syscall(SYS_pidfd_open, IntArg(info, 0), 0);
  if (pidfd < 0) return Result(info.Env(), -1);
  Napi::Value result = Result(info.Env(), syscall(SYS_pidfd_getfd, pidfd, IntArg(info, 1), 0));
  close(pidfd);
  return result;
}

}  // namespace

void ExportVideo(Napi::Env env, Napi::Object exports) {
  exports["videoIoctl"] = Napi::Function::New<VideoIoctl>(env);
  exports["borrowDescriptor"] = Napi::Function::New<BorrowDescriptor>(env);
}
