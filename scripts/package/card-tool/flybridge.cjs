// An old Node would fail somewhere inside, with a message that names no cure.
const [major, minor] = process.versions.node.split('.').map(Number);
if (major > 20 || (major === 20 && minor >= 19)) require('./dist/card-tool.cjs');
else {
  console.error(`This needs Node 20.19 or later, and yours is ${process.version}. Get it from nodejs.org.`);
  process.exitCode = 1;
}
