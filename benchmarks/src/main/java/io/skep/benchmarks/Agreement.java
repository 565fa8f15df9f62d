package io.skep.benchmarks;

import java.util.HashMap;
import java.util.Map;

/** Holds each engine to the answers of the first that was asked. */
final class Agreement {
  private record Answer(Engine engine, String rows) {}

  private final Map<String, Answer> answers = new HashMap<>();

  void check(String question, Engine engine, String rows) {
    Answer first = answers.computeIfAbsent(question, key -> new Answer(engine, rows));
    if (!first.rows.equals(rows)) {
      throw new BenchmarkException(
          """
          The engines disagree on %s, so no figures are reported.
            %s: %s
            %s: %s"""
              .formatted(question, first.engine, first.rows, engine, rows));
    }
  }
}
