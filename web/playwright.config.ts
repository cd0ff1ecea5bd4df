import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "tests",
  outputDir: "../target/web-trial/results",
  globalSetup: "./tests/support/install.ts",
  reporter: "dot",
  workers: 1,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  forbidOnly: true,
  use: {
    viewport: { width: 1280, height: 720 },
    launchOptions: {
      executablePath: process.env.DPXKIT_CHROMIUM ?? "",
      args: ["--disable-quic", "--disable-background-networking", "--force-color-profile=srgb"],
    },
  },
  projects: [
    { name: "package", testMatch: "package/*.spec.ts" },
    { name: "page", testMatch: "page/*.spec.ts" },
    { name: "firefox", testMatch: "firefox.spec.ts" },
    { name: "bench", testMatch: "bench.ts" },
  ],
});
