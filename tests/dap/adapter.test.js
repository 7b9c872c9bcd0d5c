// Drives `gvm dap` with the client that VS Code's own adapters are tested with.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { test } = require('node:test');
const { DebugClient } = require('@vscode/debugadapter-testsupport');

const GVM = process.env.GVM;
const PROGRAMS = process.env.GVM_PROGRAMS;
const TIMEOUT = 60000;

const sample = (name) => path.join(PROGRAMS, name);

class Client extends DebugClient {
  constructor(folder) {
    super(GVM, 'dap', 'gvm', { cwd: folder }, true);
    this.defaultTimeout = TIMEOUT;
    this.folder = folder;
    this.printed = { stdout: '', stderr: '' };
    this.on('output', ({ body }) => { this.printed[body.category] += body.output; });
  }

  // The original leaves its timer running, which keeps the process alive.
  async waitForEvent(name) {
    return (await once(this, name))[0];
  }

  write(name, text) {
    fs.writeFileSync(path.join(this.folder, name), text);
    return path.join(this.folder, name);
  }

  // Launches, lets `configure` make its requests, and waits for an event.
  async begin(launch, event, configure = () => {}) {
    await Promise.all([this.waitForEvent('initialized'), this.launch(launch)]);
    await configure();
    return (await Promise.all([this.waitForEvent(event), this.configurationDoneRequest()]))[0].body;
  }

  // Makes a request, and gives the reason for the next stop and the frames there.
  async move(request, options = {}) {
    const [{ body }] = await Promise.all([this.waitForEvent('stopped'), this.send(request, { threadId: 1, ...options })]);
    return [body.reason, ...await this.places(body.threadId)];
  }

  async finish() {
    const [exited] = await Promise.all([
      this.waitForEvent('exited'), this.waitForEvent('terminated'), this.continueRequest({ threadId: 1 })]);
    return exited.body.exitCode;
  }

  async frames(threadId = 1) {
    return (await this.stackTraceRequest({ threadId })).body.stackFrames;
  }

  async places(threadId = 1) {
    return (await this.frames(threadId)).map((frame) => frame.line);
  }

  async expand({ variablesReference }, paging = {}) {
    const { variables } = (await this.variablesRequest({ variablesReference, ...paging })).body;
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  async scope(name, level = 0) {
    const { scopes } = (await this.scopesRequest({ frameId: (await this.frames())[level].id })).body;
    return this.expand(scopes.find((scope) => scope.name === name));
  }

  async evaluate(expression) {
    return (await this.evaluateRequest({ expression, frameId: (await this.frames())[0].id })).body;
  }
}

function scenario(name, body) {
  test(name, { timeout: TIMEOUT }, async (context) => {
    const client = new Client(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'gvm-dap-'))));
    await client.start();
    context.after(() => {
      client.stopAdapter();
      fs.rmSync(client.folder, { recursive: true });
    });
    const exit = once(client._adapterProcess, 'exit');
    await body(client);
    await client.disconnectRequest();
    assert.deepEqual(await exit, [0, null]);
  });
}

const values = (variables) => Object.fromEntries(Object.values(variables).map(({ name, value }) => [name, value]));

scenario('a program runs to its end, with its arguments, input and output', async (client) => {
  const program = client.write('echo.gs', 'module Echo import System\nprint(arguments()[0] + readLine())\nexit(7)');
  const exited = await client.begin({ program, args: ['é'], input: client.write('in', '€\n') }, 'exited');
  assert.equal(exited.exitCode, 7);
  assert.deepEqual(client.printed, { stdout: 'é€\n', stderr: '' });
});

scenario('a refused program fails the launch with its diagnostic', async (client) => {
  await assert.rejects(client.launch({ program: client.write('bad.gs', 'let x = y\n') }), /bad\.gs:1:9: error/);
  await assert.rejects(client.launchRequest({ program: 'missing.gs' }), /cannot read/);
  await assert.rejects(client.launchRequest({}), /'program'/);
});

scenario('requests that make no sense are refused', async (client) => {
  await assert.rejects(client.send('frobnicate'), /unknown request/);
  await assert.rejects(client.nextRequest({ threadId: 1 }), /notStopped/);
  await client.begin({ program: sample('shop.gs'), stopOnEntry: true }, 'stopped');
  await assert.rejects(client.stackTraceRequest({ threadId: 9 }), /no thread 9/);
  await assert.rejects(client.scopesRequest({ frameId: 99 }), /no frame/);
  await assert.rejects(client.variablesRequest({ variablesReference: 0 }), /no variable/);
  await assert.rejects(client.exceptionInfoRequest({ threadId: 1 }), /error/);
});

for (const [name, line] of [['shop.gs', 6], ['points.gs', 12], ['square.gbc', 7], ['sum.gasm', 10]]) {
  scenario(`a breakpoint is hit in ${name}`, async (client) => {
    await client.hitBreakpoint({ program: sample(name) }, { path: sample(name), line });
  });
}

scenario('breakpoints set before the launch are verified by events', async (client) => {
  await client.initializeRequest();
  const source = { path: sample('shop.gs') };
  const { body } = await client.setBreakpointsRequest({ source, breakpoints: [{ line: 3 }, { line: 99 }] });
  assert.deepEqual(body.breakpoints.map((breakpoint) => breakpoint.reason), ['pending', 'pending']);
  const changes = [];
  client.on('breakpoint', (event) => changes.push(event.body.breakpoint));
  await client.launchRequest({ program: source.path });
  assert.deepEqual(await client.move('configurationDone'), ['breakpoint', 4]);
  assert.deepEqual(changes.map(({ verified, line }) => [verified, line]), [[true, 4], [false, undefined]]);
});

scenario('stepping goes in, over and out', async (client) => {
  const entry = await client.begin({ program: sample('points.gs'), stopOnEntry: true }, 'stopped');
  assert.equal(entry.reason, 'entry');
  await client.setBreakpointsRequest({ source: { path: sample('points.gs') }, breakpoints: [{ line: 18 }] });
  assert.deepEqual(await client.move('continue'), ['breakpoint', 18]);
  assert.deepEqual(await client.move('stepIn'), ['step', 11, 18]);
  assert.deepEqual(await client.move('next'), ['step', 12, 18]);
  assert.deepEqual(await client.move('next'), ['step', 13, 18]);
  assert.deepEqual(await client.move('next', { granularity: 'instruction' }), ['step', 13, 18]);
  assert.deepEqual(await client.move('stepOut'), ['step', 18]);
  assert.equal(await client.finish(), 0);
  assert.equal(client.printed.stdout, '25\n');
});

scenario('variables expand, page and evaluate', async (client) => {
  await client.begin({ program: sample('shop.gs') }, 'stopped',
    () => client.setFunctionBreakpointsRequest({ breakpoints: [{ name: 'total' }] }));
  const { items } = await client.scope('Locals');
  assert.equal(items.indexedVariables, 2);
  const second = await client.expand(items, { filter: 'indexed', start: 1, count: 1 });
  assert.deepEqual(Object.keys(second), ['[1]']);
  assert.deepEqual(values(await client.expand(second['[1]'])), { name: '"jam"', price: '4', count: '3' });
  assert.ok('basket' in await client.scope('Globals', 1));
  assert.equal((await client.evaluate('items[0].price')).result, '3');
  await assert.rejects(client.evaluate('itmes'), /did you mean 'items'/);
});

scenario('an uncaught error stops the program before it ends it', async (client) => {
  const program = client.write('fail.gs', 'module Fail\nhalve = (n) -> {\n  return n / 0\n}\nx = halve(8)\n');
  assert.equal((await client.begin({ program }, 'stopped')).reason, 'exception');
  assert.deepEqual(await client.places(), [3, 5]);
  assert.match((await client.exceptionInfoRequest({ threadId: 1 })).body.description, /zero/);
  assert.equal((await client.scope('Locals')).n.value, '8');
  assert.equal(await client.finish(), 1);
  assert.match(client.printed.stderr, /fail\.gs:3/);
});

scenario('stops at errors can be turned off', async (client) => {
  const program = client.write('fail.gs', 'module Fail\nthrow "no"\n');
  const exited = await client.begin({ program }, 'exited', () => client.setExceptionBreakpointsRequest({ filters: [] }));
  assert.equal(exited.exitCode, 1);
});

scenario('noDebug passes every breakpoint', async (client) => {
  await client.begin({ program: sample('sum.gasm'), noDebug: true, stopOnEntry: true }, 'terminated');
  assert.equal(client.printed.stdout, '5\n');
});

scenario('a running program can be paused, given breakpoints and terminated', async (client) => {
  const program = client.write('spin.gs', `module Spin import System import Time
    if (fork()) sleep(1000000)
    print("going")
    for (n = 0; true; n++)
      last = n`);
  await client.begin({ program }, 'output');
  assert.equal((await client.move('pause'))[0], 'pause');
  const { threads } = (await client.threadsRequest()).body;
  assert.deepEqual(threads, [{ id: 1, name: 'Thread 1' }, { id: 2, name: 'Thread 2 (waiting)' }]);
  assert.deepEqual(await client.places(2), [2]);
  await client.continueRequest({ threadId: 1 });
  assert.deepEqual(await client.move('setBreakpoints', { source: { path: program }, breakpoints: [{ line: 5 }] }),
    ['breakpoint', 5]);
  await Promise.all([client.waitForEvent('terminated'), client.terminateRequest()]);
});

scenario('a program that only waits can be paused', async (client) => {
  const program = client.write('nap.gs', 'module Nap import System import Time\nprint("tired")\nsleep(1000000)');
  await client.begin({ program }, 'output');
  assert.deepEqual(await client.move('pause'), ['pause', 3]);
  await client.continueRequest({ threadId: 1 });
});

scenario('a binary is stepped by instructions', async (client) => {
  const listing = client.write('six.gasm', '0: push, 2\n1: push, 3\n2: imul\n3: syscall, 1\n');
  execFileSync(GVM, ['compile', listing, '-o', 'six.gvm'], { cwd: client.folder });
  await client.begin({ program: 'six.gvm', stopOnEntry: true }, 'stopped');
  await client.move('next');
  await client.move('next');
  const [frame] = await client.frames();
  assert.match(frame.name, /imul/);
  assert.deepEqual([frame.source, frame.line, frame.column], [undefined, 0, 0]);
  assert.deepEqual(values(await client.scope('Stack')), { '[0]': '2', '[1]': '3' });
});

scenario('lines may be counted from 0', async (client) => {
  await client.initializeRequest({ adapterID: 'gvm', linesStartAt1: false, columnsStartAt1: false });
  await client.launchRequest({ program: sample('points.gs') });
  await client.setBreakpointsRequest({ source: { path: sample('points.gs') }, breakpoints: [{ line: 11 }] });
  assert.deepEqual(await client.move('configurationDone'), ['breakpoint', 11, 17]);
});
