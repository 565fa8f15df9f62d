package io.skep.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The table of a growth run. */
final class GrowthReport {
  private GrowthReport() {}

  static String markdown(Options options, Measurements<Growth.Table, Growth.Step> results) {
    long small = options.rows();
    long large = Growth.FACTOR * small;
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "Seconds",
            "Keys",
            Figures.count(small) + " rows",
            Figures.count(large) + " rows",
            "Growth"));
    for (Growth.Step step : Growth.Step.values()) {
      for (Keys keys : options.keys()) {
        double before = results.seconds(new Growth.Table(keys, small), step).orElseThrow();
        double after = results.seconds(new Growth.Table(keys, large), step).orElseThrow();
        rows.add(
            List.of(
                step.toString(),
                keys.toString(),
                Figures.seconds(before),
                Figures.seconds(after),
                Figures.factor(after / before)));
      }
    }
    return String.format(
        Locale.ROOT,
        """
        ### Ten times the rows

        %s
        %s. %s.
        Upserts: mean of %d. Lookups: median of as many. New processes: median of %d. The load runs once.
        At these sizes, n log n grows %s.
        """,
        Figures.table(2, rows),
        Engine.SKEP.nameAndVersion(),
        options.platform(),
        options.quickRepeats(),
        options.repeats(),
        Figures.factor(Growth.FACTOR * Math.log((double) large) / Math.log((double) small)));
  }
}
