import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { dts } from 'rollup-plugin-dts';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.keys(exports)
  .filter((path) => path !== './package.json')
  .map((path) => `${path}/index`.slice(2));
const inputs = (extension) => Object.fromEntries(entries.map((name) => [name, `build/${name}${extension}`]));
const external = (id, _importer, isResolved) => !isResolved && !/^(\.|build\/)/.test(id);

const folderIndexes = {
  name: 'folder-indexes',
  resolveId(id, importer) {
    const index = importer && resolve(importer, '..', id, 'index.js');
    return index && existsSync(index) ? index : null;
  },
};

// One file a module, so that a user's bundler can leave out luxon and whatever else is unused.
const modules = { preserveModules: true, preserveModulesRoot: 'build' };
const types = (extension) => ({
  dir: 'dist/types',
  entryFileNames: `[name]${extension}`,
  chunkFileNames: `shared-[hash]${extension}`,
});

export default [
  {
    input: inputs('.js'),
    plugins: [folderIndexes],
    external,
    output: [
      { ...modules, dir: 'dist/esm', format: 'es' },
      // With const rather than var, V8 folds what one module reads of another.
      {
        ...modules,
        dir: 'dist/cjs',
        format: 'cjs',
        entryFileNames: '[name].cjs',
        generatedCode: { constBindings: true },
      },
    ],
  },
  { input: inputs('.d.ts'), external, plugins: [dts()], output: [types('.d.ts'), types('.d.cts')] },
];
