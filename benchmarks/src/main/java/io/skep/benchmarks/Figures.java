package io.skep.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Numbers and tables as the reports show them. */
final class Figures {
  private Figures() {}

  static String seconds(double value) {
    return String.format(Locale.ROOT, value < 0.1 ? "%.3f" : value < 10 ? "%.2f" : "%.1f", value);
  }

  static String factor(double value) {
    return String.format(Locale.ROOT, value < 2 ? "%.2f×" : "%.1f×", value);
  }

  static String count(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }

  /** A Markdown table under its first row. Columns after the labels are aligned right. */
  static String table(int labels, List<List<String>> rows) {
    List<List<String>> lines = new ArrayList<>(rows);
    lines.add(
        1,
        IntStream.range(0, rows.get(0).size()).mapToObj(i -> i < labels ? "---" : "--:").toList());
    return lines.stream()
        .map(cells -> "| " + String.join(" | ", cells) + " |\n")
        .collect(Collectors.joining());
  }
}
