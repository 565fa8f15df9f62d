package io.skep.benchmarks;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** An empty folder for tables and an embedded metastore. Closing it deletes them. */
final class Warehouse implements AutoCloseable {
  private final Path folder;

  Warehouse() throws IOException {
    folder = Files.createTempDirectory(Files.createDirectories(Build.target("work")), "run");
  }

  /** Starts a JVM with stock Spark and this engine alone. One may run at a time. */
  SparkProcess start(Engine engine, Options options) throws IOException {
    List<String> classPath = new ArrayList<>(engine.classPath());
    classPath.add(Build.value("spark.jars"));
    classPath.add(Build.target("skep-benchmarks.jar").toString());

    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(Build.value("jvm.options").split("\\s+", -1)));
    command.add("-Xmx" + options.heap());
    command.add("-Dlog4j2.configurationFile=classpath:io/skep/benchmarks/log4j2.properties");
    settings(engine, options.cores()).forEach(setting -> command.add("-D" + setting));
    command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath)));
    command.add("io.skep.benchmarks.SqlWorker");

    SparkProcess spark =
        new SparkProcess(
            new ProcessBuilder(command).directory(folder.toFile()),
            Build.target(engine.name().toLowerCase(Locale.ROOT) + ".log"));
    spark.run("CREATE DATABASE IF NOT EXISTS bench");
    spark.run("USE bench");
    return spark;
  }

  private List<String> settings(Engine engine, int cores) {
    Path tables = folder.resolve("tables");
    List<String> settings = new ArrayList<>(engine.settings(tables, cores));
    settings.addAll(
        List.of(
            "spark.master=local[" + cores + "]",
            "spark.ui.enabled=false",
            "spark.driver.host=127.0.0.1",
            "spark.driver.bindAddress=127.0.0.1",
            "spark.local.dir=" + folder.resolve("shuffle"),
            "spark.sql.warehouse.dir=" + tables,
            "spark.hadoop.fs.file.impl=io.skep.benchmarks.ForklessFileSystem",
            "spark.sql.shuffle.partitions=" + 2 * cores,
            "spark.sql.session.timeZone=UTC",
            // Skep's and Iceberg's default, so that all four compress alike.
            "spark.sql.parquet.compression.codec=zstd"));
    return settings;
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
