#!/bin/sh
# npm's "prepare" step: a git URL has no dist/.

# npm passes -g on to the install that it runs in its temporary clone, which then gets no dependencies.
if [ "$npm_config_global" = true ] && [ ! -e node_modules/.bin/tsx ]; then
  echo 'npm cannot build this with -g. Run "npm pack URL" (in a clone, "npm ci && npm pack"), then "npm install -g" the .tgz file.' >&2
  exit 1
fi
exec npm run --global=false --silent build
