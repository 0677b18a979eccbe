// Node cannot make a SEQPACKET socket, and the product only ever listens on one.
#include <errno.h>
#include <node_api.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

// Answers with the descriptor, or minus the errno.
static napi_value Connect(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value path, result;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  napi_get_cb_info(env, info, &count, &path, NULL, NULL);
  napi_get_value_string_utf8(env, path, address.sun_path, sizeof address.sun_path, NULL);
  int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  int error = connect(fd, (struct sockaddr*)&address, sizeof address) == 0 ? 0 : errno;
  if (error) close(fd);
  napi_create_int32(env, error ? -error : fd, &result);
  return result;
}

NAPI_MODULE_INIT() {
  napi_value connect;
  napi_create_function(env, "connect", NAPI_AUTO_LENGTH, Connect, NULL, &connect);
  return connect;
}
