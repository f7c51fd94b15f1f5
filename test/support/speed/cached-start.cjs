// node cached-start.cjs CACHE PROGRAM ARGS…
// Runs the built CLI with V8's code cache, which Node 20 has no setting for. Node 22 has NODE_COMPILE_CACHE.
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { basename, dirname, join, resolve } = require('node:path');
const { pathToFileURL } = require('node:url');
const { SourceTextModule, SyntheticModule } = require('node:vm');

const [, cache] = process.argv.splice(1, 2);
const modules = new Map();

function builtIn(name) {
  const exported = { ...require(name), default: require(name) };
  return new SyntheticModule(Object.keys(exported), function () {
    for (const [key, value] of Object.entries(exported)) this.setExport(key, value);
  });
}

function compile(path) {
  // Code from the cache has lost Node's hooks for these two.
  const source = readFileSync(path, 'utf8')
    .replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path).href))
    .replace(/\bimport\((?=")/g, () => `importFrom(${JSON.stringify(path)}, `);
  const file = join(cache, basename(path));
  const cachedData = existsSync(file) ? readFileSync(file) : undefined;
  const compiled = new SourceTextModule(source, { identifier: path, cachedData });
  if (!cachedData) {
    writeFileSync(`${file}.${process.pid}`, compiled.createCachedData());
    renameSync(`${file}.${process.pid}`, file);
  }
  return compiled;
}

function find(from, specifier) {
  const isFile = /^[./]/.test(specifier);
  const id = isFile ? resolve(dirname(from), specifier) : specifier;
  if (!modules.has(id)) modules.set(id, isFile ? compile(id) : builtIn(id));
  return modules.get(id);
}

// One link at a time, since two imports may share a chunk.
let linking = Promise.resolve();
globalThis.importFrom = async (from, specifier) => {
  const found = find(from, specifier);
  const link = () => found.link((name, { identifier }) => find(identifier, name));
  linking = linking.then(() => found.status === 'unlinked' && link());
  await linking;
  await found.evaluate();
  return found.namespace;
};

// As in Node, a program that is left waiting for nothing exits with 13.
const unfinished = () => {
  process.exitCode ??= 13;
};
process.on('beforeExit', unfinished);
globalThis.importFrom(__filename, process.argv[1]).then(() => process.off('beforeExit', unfinished));
