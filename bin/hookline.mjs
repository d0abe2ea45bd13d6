#!/usr/bin/env node
import { createRequire } from 'node:module';
import { register } from 'tsx/cjs/api';

// The sandbox runs from its TypeScript source, so that a clone and an install need no build step.
register();
await createRequire(import.meta.url)('../sandbox/cli/main.ts').main(process.argv.slice(2));
