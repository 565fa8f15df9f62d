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
    ObservedFileSystem.install();
    return SparkSession.builder()
        .master("local[2]")
        .config("spark.ui.enabled", false)
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.sql.shuffle.partitions", 2)
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.sql.warehouse.dir", FOLDER.resolve("warehouse").toString())
        .config(
            "spark.hadoop.javax.jdo.option.ConnectionURL",
            "jdbc:derby:memory:metastore;create=true")
        .config("spark.hadoop.fs.file.impl", ObservedFileSystem.class.getName())
        .config("spark.sql.extensions", "io.skep.sql.SkepExtensions")
        .config("spark.sql.catalog.c", "io.skep.catalog.SkepCatalog")
        .config("spark.sql.catalog.spark_catalog", "io.skep.catalog.SkepSessionCatalog")
        .enableHiveSupport()
        .getOrCreate();
  }
}
