import assert from 'node:assert/strict';
import {it} from 'mocha';

import {slugify} from '../dist/index.js';

it('joins words with hyphens', () => assert.equal(slugify('  Hello, World! '), 'hello-world'));
it('drops accents', () => assert.equal(slugify('Crème brûlée'), 'creme-brulee'));
