package io.skep.it.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;

/**
 * The one Spark of the test JVM, on an embedded metastore, with Skep as {@code c} and as the
 * session catalog.
 */
public final class SharedSpark {
  private static final Path FOLDER = newFolder();
  private static final SparkSession ROOT = start();

  private SharedSpark() {}

  /** A session with settings, views and catalog instances of its own. */
  public static SparkSession newSession() {
    return ROOT.newSession();
  }

  /** Where the warehouse and the metastore are. */
  public static Path folder() {
    return FOLDER;
  }

  private static Path newFolder() {
    try {
      return Files.createTempDirectory(Path.of("").toAbsolutePath(), "spark");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static SparkSession start() {
    return TestSpark.builder()
        .config("spark.sql.warehouse.dir", FOLDER.resolve("warehouse").toString())
        .config(
            "spark.hadoop.javax.jdo.option.ConnectionURL",
            "jdbc:derby:memory:metastore;create=true")
        .getOrCreate();
  }
}
