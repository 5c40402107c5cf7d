// Jest loads this before each test file. The tests start Yarn and all else with `process.execPath` or through the PATH,
// so they can test a Node that is too old for Jest itself.
const path = require(`node:path`);

process.execPath = process.env.SKEIN_TEST_NODE ?? process.execPath;
process.env.PATH = path.dirname(process.execPath) + path.delimiter + process.env.PATH;
