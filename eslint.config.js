import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { boundaries } from './scripts/eslint/boundaries.js';
import { inlineImportType, namedZodImport, operatorInternals } from './scripts/eslint/restricted-syntax.js';

const tests = ['**/*.test.{ts,tsx}', 'tests/**'];

const restrictedEverywhere = [namedZodImport, inlineImportType];
const forbid = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

// Import cycles are found by "npm run lint:cycles", because eslint-plugin-import-x ignores those through "import type".
export default defineConfig(
  globalIgnores(['**/dist/', 'test-results/', 'playwright-report/', '.hotdesk/']),
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{operator,bff,frontend}/src/**/*.{ts,tsx}'],
    ignores: tests,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { hotdesk: { rules: { boundaries } } },
    rules: { 'hotdesk/boundaries': 'error' },
  },
  // Tests are not type-checked, and build malformed input on purpose.
  { files: tests, rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    rules: {
      eqeqeq: ['error', 'smart'],
      'no-restricted-syntax': ['error', ...restrictedEverywhere],
      'max-lines': ['error', 300],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['frontend/src/**'],
    extends: [reactHooks.configs.flat.recommended],
    languageOptions: { globals: globals.browser },
    rules: forbid(
      {
        regex: '^@hotdesk/(?!bff/contract$)',
        message: 'The frontend may import only @hotdesk/bff/contract.',
      },
      { regex: '^@hotdesk/bff/contract$', allowTypeImports: true, message: 'Use "import type".' },
    ),
  },
  {
    files: ['bff/src/**'],
    rules: forbid({
      regex: '^@hotdesk/(?!operator(/backup|/in-pod|/installation)?$)',
      message: "The BFF may import only the operator's entry points.",
    }),
  },
  {
    files: ['bff/src/**'],
    ignores: tests,
    rules: { 'no-restricted-syntax': ['error', ...restrictedEverywhere, operatorInternals] },
  },
  {
    files: ['operator/src/**'],
    rules: forbid({ regex: '^@hotdesk/', message: 'The operator imports no other workspace.' }),
  },
);
