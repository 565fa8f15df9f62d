package io.skep.benchmarks;

import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Says what has been done, with the time since the start. */
final class Progress {
  private final PrintStream out;
  private final long start = System.nanoTime();

  Progress(PrintStream out) {
    this.out = out;
  }

  void say(String message) {
    Duration elapsed = Duration.ofNanos(System.nanoTime() - start);
    out.printf(
        Locale.ROOT, "[%2d:%02d] %s%n", elapsed.toMinutes(), elapsed.toSecondsPart(), message);
  }

  void measured(String step, List<Double> samples) {
    String seconds = samples.stream().map(Figures::seconds).collect(Collectors.joining(" "));
    say(String.format(Locale.ROOT, "  %-52s %s s", step, seconds));
  }
}
