import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Each layer may import only those listed after it. */
const LAYERS = [['cli'], ['workers', 'report'], ['workflows', 'activities'], ['data'], ['model']];

const folders = (names) => `^(\\.\\./)+(${names.join('|')})/`;
const highs = { regex: '^highs$', message: 'Only model/stage/ talks to the solver.' };
const impure = {
  regex: '^(node:(?!crypto$)|@temporalio/|pino$)',
  message: 'model/ is pure: no files, no Temporal, no logging.',
};
const activityCode = {
  regex: folders(['activities', 'data']),
  allowTypeImports: true,
  message: 'Workflows import types only: their code runs in a sandbox.',
};

function restrict(files, layer, patterns) {
  const above = LAYERS.slice(
    0,
    LAYERS.findIndex((names) => names.includes(layer)),
  ).flat();
  const upward = above.length ? [{ regex: folders(above), message: 'Imports point down the layers only.' }] : [];
  return {
    files: [files],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [...upward, ...patterns] }] },
  };
}

export default defineConfig(
  { ignores: ['dist', 'runs/*/', 'model/stage/search/compiled.ts'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ['test/**/*.ts', 'examples/**/*.ts', '*.config.ts'],
    extends: [tseslint.configs.disableTypeChecked],
  },
  { files: ['**/*.js'], languageOptions: { globals: { URL: 'readonly', console: 'readonly', process: 'readonly' } } },
  ...['cli', 'workers', 'report', 'activities', 'data'].map((layer) => restrict(`${layer}/**/*.ts`, layer, [highs])),
  restrict('workflows/**/*.ts', 'workflows', [highs, activityCode]),
  restrict('model/**/*.ts', 'model', [highs, impure]),
  restrict('model/stage/**/*.ts', 'model', [impure]),
);
