package io.skep.benchmarks;

/** Ends the run with a message for whoever started it. */
final class BenchmarkException extends RuntimeException {
  BenchmarkException(String message) {
    super(message);
  }
}
