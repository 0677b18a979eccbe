{
  "targets": [
    {
      "target_name": "flybridge",
      "sources": [
        "native/addon.cc",
        "native/child.cc",
        "native/gpio.cc",
        "native/memory.cc",
        "native/netlink.cc",
        "native/poller.cc",
        "native/scheduler.cc",
        "native/udp.cc",
        "native/unix.cc",
        "native/video.cc"
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS"],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["-Wall", "-Wextra", "-fvisibility=hidden"]
    }
  ]
}
