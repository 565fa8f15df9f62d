package io.skep.benchmarks;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.UUID;

/** Keeps inputs as Parquet files between runs, so that no timed statement generates its rows. */
final class InputFiles {
  private InputFiles() {}

  /** Writes those that are missing, in a JVM of their own, so that this warms up no engine. */
  static void prepare(Collection<Parcels.Input> inputs, Options options, Progress progress)
      throws IOException {
    List<Parcels.Input> missing =
        inputs.stream()
            .distinct()
            .filter(input -> !Files.exists(folder(input).resolve("_SUCCESS")))
            .toList();
    if (missing.isEmpty()) {
      return;
    }
    progress.say("Generating " + missing.size() + " inputs in " + Build.target("input"));
    try (Warehouse warehouse = new Warehouse();
        SparkProcess spark = warehouse.start(Engine.PARQUET, options)) {
      for (Parcels.Input input : missing) {
        spark.run(
            "INSERT OVERWRITE DIRECTORY " + literal(input) + " USING parquet " + input.query());
      }
    }
  }

  /** Lists the input's files and reads its schema, and returns the name of a view of it. */
  static String open(SparkProcess spark, Parcels.Input input) throws IOException {
    spark.run(
        "CREATE OR REPLACE TEMP VIEW input USING parquet OPTIONS (path " + literal(input) + ")");
    return "input";
  }

  private static String literal(Parcels.Input input) {
    return "'" + folder(input).toString().replace("'", "\\'") + "'";
  }

  /** Named after the query, so that a changed generator never meets old files. */
  private static Path folder(Parcels.Input input) {
    return Build.target("input")
        .resolve(UUID.nameUUIDFromBytes(input.query().getBytes(StandardCharsets.UTF_8)).toString());
  }
}
