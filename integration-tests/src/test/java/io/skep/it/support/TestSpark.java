package io.skep.it.support;

import org.apache.spark.sql.SparkSession;

/** The settings that the shared Spark and those of child processes have in common. */
public final class TestSpark {
  private TestSpark() {}

  public static SparkSession.Builder builder() {
    return builderWithoutSkep()
        .config("spark.sql.extensions", "io.skep.sql.SkepExtensions")
        .config("spark.sql.catalog.c", "io.skep.catalog.SkepCatalog")
        .config("spark.sql.catalog.spark_catalog", "io.skep.catalog.SkepSessionCatalog");
  }

  public static SparkSession.Builder builderWithoutSkep() {
    ObservedFileSystem.install();
    return SparkSession.builder()
        .master("local[2]")
        .config("spark.ui.enabled", false)
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.sql.shuffle.partitions", 2)
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.hadoop.fs.file.impl", ObservedFileSystem.class.getName())
        // With no keys given, S3A then fails at once, and looks for none on the network.
        .config(
            "spark.hadoop.fs.s3a.aws.credentials.provider",
            "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider")
        .enableHiveSupport();
  }
}
