export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.(m?js|ts)$': ['@swc/jest', { jsc: { target: 'es2023' } }] },
  // Only packages that ship nothing but ES modules need the transform.
  transformIgnorePatterns: [
    '/node_modules/(?!(flatbush|flatqueue|p-map|pbf|hyparquet|hyparquet-compressors|hyparquet-writer|hysnappy|@uwdata|simple-statistics)/)',
  ],
  setupFiles: ['<rootDir>/test/support/environment.ts'],
  // Globals are slow to look up in jest's sandbox, and the hot loops use these.
  sandboxInjectedGlobals: ['Math', 'Number'],
  // Commands and Lambdas are tested in processes of their own, which the coverage does not see.
  collectCoverageFrom: ['shared/**/*.ts'],
  coverageProvider: 'v8',
  coverageReporters: ['text-summary', 'html'],
  // The longest simulation takes minutes with coverage on a busy machine. This only ends a test that hangs.
  testTimeout: 600_000,
  maxWorkers: 2,
};
