// Jest loads this before each test file. The tests start Yarn and all else with `process.execPath`,
// so they can test a Node that is too old for Jest itself.
process.execPath = process.env.SKEIN_TEST_NODE ?? process.execPath;
