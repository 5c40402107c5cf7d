// What an editor does: open a file, and ask for its diagnostics and for a definition.
import {spawn} from 'child_process';
import {EventEmitter, once} from 'events';
import fs from 'fs';
import {fileURLToPath, pathToFileURL} from 'url';

import {getCleanEnvironment, onCleanUp} from '../rig';

/** Both servers put a `Content-Length` header before each message. */
function startServer(args, cwd) {
  const child = spawn(process.execPath, args, {cwd, env: getCleanEnvironment(), stdio: [`pipe`, `pipe`, `ignore`], detached: true});
  onCleanUp(() => child.exitCode === null && process.kill(-child.pid, `SIGKILL`));

  const messages = new EventEmitter();
  let buffer = Buffer.alloc(0);

  child.on(`exit`, code => code !== null && messages.emit(`error`, new Error(`The server exited with ${code}`)));

  child.stdout.on(`data`, chunk => {
    buffer = Buffer.concat([buffer, chunk]);

    for (let header; (header = /^Content-Length: (\d+)\r\n\r\n/.exec(buffer.toString(`latin1`, 0, 40)));) {
      const end = header[0].length + Number(header[1]);
      if (buffer.length < end)
        break;

      messages.emit(`message`, JSON.parse(buffer.toString(`utf8`, header[0].length, end)));
      buffer = buffer.subarray(end);
    }
  });

  return {stdin: child.stdin, messages};
}

export async function askTsserver(program, cwd, file, {line, column}) {
  const {stdin, messages} = startServer([program, `--disableAutomaticTypingAcquisition`], cwd);
  messages.on(`message`, message => messages.emit(`response ${message.command}`, message.body));

  const send = (command, args) => stdin.write(`${JSON.stringify({seq: 0, type: `request`, command, arguments: {file, ...args}})}\n`);
  const ask = async (command, args) => {
    send(command, args);
    return (await once(messages, `response ${command}`))[0];
  };

  send(`open`);

  return {
    messages: (await ask(`semanticDiagnosticsSync`)).map(({text}) => text),
    definition: (await ask(`definition`, {line, offset: column}))[0].file,
  };
}

export async function askLanguageServer(program, cwd, file, {line, column}) {
  const {stdin, messages} = startServer([program, `--lsp`, `--stdio`], cwd);

  const send = message => {
    const body = JSON.stringify({jsonrpc: `2.0`, ...message});
    stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };

  const ask = async (method, params) => {
    send({id: method, method, params});
    return (await once(messages, `response ${method}`))[0];
  };

  messages.on(`message`, ({id, method, result}) => method === undefined ? messages.emit(`response ${id}`, result) : id !== undefined && send({id, result: null}));

  const textDocument = {uri: pathToFileURL(file).href};

  await ask(`initialize`, {processId: process.pid, rootUri: pathToFileURL(cwd).href, capabilities: {}, initializationOptions: {disableAutomaticTypeAcquisition: true}});
  send({method: `initialized`, params: {}});
  send({method: `textDocument/didOpen`, params: {textDocument: {...textDocument, languageId: `typescript`, version: 1, text: fs.readFileSync(file, `utf8`)}}});

  return {
    messages: (await ask(`textDocument/diagnostic`, {textDocument})).items.filter(({severity}) => severity === 1).map(({message}) => message),
    definition: fileURLToPath((await ask(`textDocument/definition`, {textDocument, position: {line: line - 1, character: column - 1}}))[0].uri),
  };
}
