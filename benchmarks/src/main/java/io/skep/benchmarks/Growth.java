package io.skep.benchmarks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Times Skep on a table and on one ten times as large.
 *
 * <p>The tables take turns within each step, so that none gains from a JVM that is warmer. A cold
 * step is the first statement to touch its table in a new JVM. That JVM has worked on a small table
 * before, since loading classes would otherwise hide all else. The system's page cache stays warm.
 */
final class Growth {
  static final int FACTOR = 10;

  private static final int BATCH_ROWS = 100;
  private static final int WARM_UP_TURNS = 3;

  enum Step implements Timed {
    LOAD("First load"),
    UPSERT("Upsert of 100 rows"),
    LOOKUP("Lookup by key"),
    COLD_UPSERT("Upsert of 100 rows, new process"),
    COLD_LOOKUP("Lookup by key, new process");

    private final String title;

    Step(String title) {
      this.title = title;
    }

    /** In a new process, the first table to need upkeep would pay for loading its classes. */
    @Override
    public boolean isAveraged() {
      return this == UPSERT;
    }

    boolean writes() {
      return this != LOOKUP && this != COLD_LOOKUP;
    }

    @Override
    public String toString() {
      return title;
    }
  }

  record Table(Keys keys, long rows) {
    Parcels data() {
      return new Parcels(keys, rows);
    }

    @Override
    public String toString() {
      return keys + "_" + rows;
    }
  }

  private final Options options;
  private final Progress progress;
  private final List<Table> tables = new ArrayList<>();
  private final List<Table> warmUps = new ArrayList<>();
  private final Map<Table, Integer> upserts = new HashMap<>();
  private final Map<Table, Long> expectedRows = new HashMap<>();
  private final Measurements<Table, Step> results = new Measurements<>();
  private int lookups;

  Growth(Options options, Progress progress) {
    this.options = options;
    this.progress = progress;
    for (Keys keys : options.keys()) {
      tables.add(new Table(keys, options.rows()));
      tables.add(new Table(keys, FACTOR * options.rows()));
      warmUps.add(new Table(keys, options.rows() / FACTOR));
    }
  }

  Measurements<Table, Step> run() throws IOException {
    prepareInputs();
    try (Warehouse warehouse = new Warehouse()) {
      runWarm(warehouse);
      runCold(warehouse, Step.COLD_UPSERT);
      runCold(warehouse, Step.COLD_LOOKUP);
    }
    return results;
  }

  private void prepareInputs() throws IOException {
    List<Parcels.Input> inputs = new ArrayList<>();
    for (Table table : Stream.concat(warmUps.stream(), tables.stream()).toList()) {
      int batches = tables.contains(table) ? options.quickRepeats() + options.repeats() : 1;
      inputs.add(table.data().load());
      for (int revision = 1; revision <= batches; revision++) {
        inputs.add(table.data().batch(BATCH_ROWS, revision));
      }
    }
    InputFiles.prepare(inputs, options, progress);
  }

  private void runWarm(Warehouse warehouse) throws IOException {
    progress.say("Starting and warming up");
    try (SparkProcess spark = warehouse.start(Engine.SKEP, options)) {
      for (Table table : warmUps) {
        perform(spark, table, Step.LOAD);
      }
      warmUp(spark, Step.UPSERT);
      warmUp(spark, Step.LOOKUP);
      for (Table table : tables) {
        results.add(table, Step.LOAD, perform(spark, table, Step.LOAD));
        progress.measured(Step.LOAD + ", " + table, results.samples(table, Step.LOAD));
      }
      for (Step step : List.of(Step.UPSERT, Step.LOOKUP)) {
        for (int turn = 0; turn < options.quickRepeats(); turn++) {
          measureEach(spark, step, turn);
        }
        show(step);
      }
    }
  }

  private void runCold(Warehouse warehouse, Step step) throws IOException {
    for (int turn = 0; turn < options.repeats(); turn++) {
      progress.say(step + ": " + (turn + 1) + " of " + options.repeats());
      try (SparkProcess spark = warehouse.start(Engine.SKEP, options)) {
        warmUp(spark, step);
        measureEach(spark, step, turn);
        if (step.writes() && turn == options.repeats() - 1) {
          checkRows(spark);
        }
      }
    }
    show(step);
  }

  private void warmUp(SparkProcess spark, Step step) throws IOException {
    for (int turn = 0; turn < WARM_UP_TURNS; turn++) {
      for (Table table : warmUps) {
        upserts.remove(table);
        perform(spark, table, step);
      }
    }
  }

  private void measureEach(SparkProcess spark, Step step, int turn) throws IOException {
    List<Table> order = new ArrayList<>(tables);
    if (turn % 2 == 0) {
      Collections.reverse(order);
    }
    for (Table table : order) {
      results.add(table, step, perform(spark, table, step));
    }
  }

  private void show(Step step) {
    tables.forEach(table -> progress.measured(step + ", " + table, results.samples(table, step)));
  }

  private double perform(SparkProcess spark, Table table, Step step) throws IOException {
    if (!step.writes()) {
      SparkProcess.Outcome found = spark.run(table.data().lookup(table.toString(), lookups++));
      if (found.rows().isEmpty() || found.rows().contains(";")) {
        throw new BenchmarkException("A lookup in " + table + " gave [" + found.rows() + "].");
      }
      return found.seconds();
    }
    Parcels.Input input;
    if (step == Step.LOAD) {
      spark.run(Engine.SKEP.create(table.toString(), table.keys(), Layout.FLAT));
      input = table.data().load();
    } else {
      input = table.data().batch(BATCH_ROWS, upserts.merge(table, 1, Integer::sum));
    }
    expectedRows.merge(table, input.newRows(), Long::sum);
    return spark.run(Engine.SKEP.upsert(table.toString(), InputFiles.open(spark, input))).seconds();
  }

  /** The filter has the rows counted in the files, not taken from metadata. */
  private void checkRows(SparkProcess spark) throws IOException {
    for (Table table : tables) {
      String found = spark.run("SELECT count_if(grams > 0) FROM " + table).rows();
      if (!found.equals(String.valueOf(expectedRows.get(table)))) {
        throw new BenchmarkException(
            table + " has " + found + " rows, and should have " + expectedRows.get(table) + ".");
      }
    }
  }
}
