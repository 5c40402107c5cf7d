// A command that does nothing by itself. It reports to the test that it has started, then obeys it.
const {spawn} = require(`child_process`);
const http = require(`http`);
const net = require(`net`);
const readline = require(`readline`);

const [port, name, ...args] = process.argv.slice(2);

const socket = net.connect(Number(port), `127.0.0.1`);
const send = message => socket.write(`${JSON.stringify(message)}\n`);

let httpStatus = 200;

const orders = {
  write: ({stream, base64}) => new Promise(resolve => process[stream].write(Buffer.from(base64, `base64`), () => resolve())),
  exit: ({code}) => process.exit(code),
  trap: ({signal}) => void process.on(signal, () => send({signal})),
  spawn: ({name, options}) => spawn(process.execPath, [__filename, port, name], {stdio: `inherit`, ...options}).unref(),
  // Stdin rests in between, or a line that comes before the next order would be lost.
  readLine: () => new Promise(resolve => process.stdin.resume().once(`data`, data => {
    process.stdin.pause();
    resolve(`${data}`.trim());
  })),
  answer: ({status}) => httpStatus = status,
  listen: ({port, host}) => new Promise(resolve => http.createServer((_, response) => response.writeHead(httpStatus).end(() => send({request: true}))).listen(port, host, resolve)),
};

readline.createInterface({input: socket}).on(`line`, async line => {
  const {order, ...details} = JSON.parse(line);
  send({reply: await orders[order](details) ?? null});
}).on(`error`, () => {});

// The test is over.
socket.on(`close`, () => process.exit(99));

send({name, args, pid: process.pid, ppid: process.ppid, cwd: process.cwd(), env: process.env, isTTY: [process.stdin, process.stdout].every(stream => stream.isTTY === true)});
