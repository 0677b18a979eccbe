// npm's "install" step. The addon is Linux's alone, and flybridge/client does not need it.
if (process.platform === 'linux') require('node-gyp-build/bin.js');
