package io.skep.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;

/** Runs the benchmark that the command line asks for, and writes its reports. */
public final class Main {
  private Main() {}

  public static void main(String[] args) throws IOException {
    if (List.of(args).contains("--help")) {
      System.out.print(Options.USAGE);
      return;
    }
    try {
      run(Options.parse(List.of(args)));
    } catch (BenchmarkException e) {
      System.err.println(e.getMessage());
      System.exit(1);
    }
  }

  private static void run(Options options) throws IOException {
    Files.createDirectories(options.output());
    Progress progress = new Progress(System.err);
    if (options.growth()) {
      Measurements<Growth.Table, Growth.Step> results = new Growth(options, progress).run();
      publish(options, "growth", GrowthReport.markdown(options, results), results.csv());
    } else {
      for (Layout layout : options.layouts()) {
        Measurements<Engine, Step> results = new Comparison(options, layout, progress).run();
        ComparisonReport report = new ComparisonReport(options, layout, results);
        publish(options, layout.toString(), report.markdown(), results.csv());
        Files.writeString(options.output().resolve(layout + ".svg"), new Chart(report).svg());
      }
    }
    progress.say("The reports are in " + options.output());
  }

  private static void publish(Options options, String name, String markdown, String samples)
      throws IOException {
    System.out.println();
    System.out.println(markdown);
    Files.writeString(options.output().resolve(name + ".md"), markdown);
    Files.writeString(options.output().resolve(name + ".csv"), samples);
  }
}
