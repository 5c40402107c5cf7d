import assert from 'node:assert/strict';
import {it} from 'mocha';

// Skein starts the background script `server` for this test, and passes its API_PORT on under this name.
const base = `http://127.0.0.1:${process.env.SERVER_API_PORT}`;

it('makes a slug', async () => {
  const response = await fetch(`${base}/slug?title=Hello,%20World`);
  assert.deepEqual(await response.json(), {slug: 'hello-world'});
});

it('has no other route', async () => assert.equal((await fetch(`${base}/nothing`)).status, 404));
