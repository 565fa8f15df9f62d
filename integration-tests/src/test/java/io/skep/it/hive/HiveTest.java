package io.skep.it.hive;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import io.skep.it.support.SharedSpark;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileUtil;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.hive.HiveExternalCatalog;
import org.apache.spark.sql.hive.client.HiveClient;
import org.junit.jupiter.api.BeforeEach;
import scala.Option;

/** Ways to look at the metastore, and to write files as other programs do. */
abstract class HiveTest extends TableTest {
  /** A new folder outside the warehouse. */
  Path outside;

  @BeforeEach
  void makeOutsideFolder() throws IOException {
    outside = Files.createTempDirectory(SharedSpark.folder(), "outside");
  }

  /** A table {@code t (id, v, p)} with the key {@code id}, and two rows in each of p=a and p=b. */
  void createPartitioned(String clauses) {
    sql(
        "CREATE TABLE t PRIMARY KEY (id) PARTITIONED BY (p) "
            + clauses
            + " AS SELECT * FROM VALUES (1, 'x', 'a'), (2, 'x', 'a'), (3, 'x', 'b'), (4, 'x', 'b') v(id, v, p)");
  }

  /** Adds one Parquet file to a folder. */
  void write(Path folder, String query) {
    spark.sql(query).coalesce(1).write().mode("append").parquet(folder.toString());
  }

  /** Adds one file with the columns {@code id} and {@code v}. */
  void writeRows(Path folder, String values) {
    write(folder, "SELECT * FROM VALUES " + values + " v(id, v)");
  }

  void plainSql(String... statements) {
    SparkSession plain = plainSession();
    for (String statement : statements) {
      plain.sql(statement).collectAsList();
    }
  }

  List<String> plainRows(String query) {
    return rows(plainSession().sql(query));
  }

  void assertPlainRows(String query, String... expected) {
    assertThat(plainRows(query)).as(query).containsExactlyInAnyOrder(expected);
  }

  HiveClient hive() {
    return ((HiveExternalCatalog) spark.sharedState().externalCatalog().unwrapped()).client();
  }

  CatalogTable entry(String table) {
    return hive().getTable(database, table);
  }

  List<CatalogTablePartition> storedPartitions(String table) {
    List<CatalogTablePartition> partitions = new ArrayList<>();
    hive().getPartitions(database, table, Option.empty()).foreach(partitions::add);
    return partitions;
  }

  /** The statement adds exactly one version to {@code t}, which then has these rows. */
  void assertCommits(String statement, String... rows) {
    long before = version("t");
    sql(statement);
    assertThat(version("t")).as(statement).isEqualTo(before + 1);
    assertRows("TABLE t", rows);
  }

  /** Every file below a folder, with its size and time. */
  static List<String> contents(Path folder) {
    try (Stream<Path> files = Files.walk(folder)) {
      return files
          .map(Path::toFile)
          .filter(File::isFile)
          .map(file -> file + " " + file.length() + " " + file.lastModified())
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void delete(Path folder) {
    assertThat(FileUtil.fullyDelete(folder.toFile())).isTrue();
  }
}
