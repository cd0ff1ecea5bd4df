import type { Reporter, TestCase, TestError, TestResult } from "@playwright/test/reporter";

/** Passes on the benchmark's table and its errors, and nothing else. */
export default class QuietReporter implements Reporter {
  onStdOut(chunk: string | Buffer): void {
    process.stdout.write(chunk);
  }

  onError({ message }: TestError): void {
    console.error(message);
  }

  onTestEnd(_test: TestCase, { errors }: TestResult): void {
    for (const error of errors) this.onError(error);
  }
}
