package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.support.SqlTest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import scala.Option;

/** Ways to look at a table that a user has too. */
public abstract class TableTest extends SqlTest {
  protected static final String MANUAL_UPKEEP = " TBLPROPERTIES ('upkeep.auto' = 'false')";

  /** The name of one of a table's metadata tables. */
  protected String metadata(String table, String which) {
    return "c." + database + "." + table + "." + which;
  }

  protected String value(String query) {
    List<String> rows = rows(query);
    assertThat(rows).as(query).hasSize(1);
    return rows.get(0);
  }

  protected long number(String query) {
    return Long.parseLong(value(query));
  }

  /** The named columns of a command's result. */
  protected List<String> columns(String command, String... names) {
    return rows(spark.sql(command).selectExpr(names));
  }

  protected long version(String table) {
    return spark.sql("DESCRIBE HISTORY " + table).collectAsList().get(0).<Long>getAs("version");
  }

  /** The operation of each version, oldest first. */
  protected List<String> operations(String table) {
    List<String> operations = new ArrayList<>(columns("DESCRIBE HISTORY " + table, "operation"));
    Collections.reverse(operations);
    return operations;
  }

  protected List<String> liveFiles(String table) {
    return rows("SELECT path FROM " + metadata(table, "files"));
  }

  protected Path location(String table) {
    String location =
        spark.sql("DESCRIBE TABLE EXTENDED " + table).collectAsList().stream()
            .filter(row -> row.getString(0).equals("Location"))
            .findFirst()
            .orElseThrow()
            .getString(1);
    return Path.of(new org.apache.hadoop.fs.Path(location).toUri().getPath());
  }

  /** Those that hold rows, which the one that turns plain readers away does not. */
  protected static List<Path> parquetFiles(Path folder) {
    return allParquetFiles(folder).stream()
        .filter(file -> !file.getParent().endsWith("_skep/unclean"))
        .toList();
  }

  protected static List<Path> allParquetFiles(Path folder) {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(file -> file.toString().endsWith(".parquet")).sorted().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  protected List<String> metastorePartitions(String table) {
    var names =
        spark.sharedState().externalCatalog().listPartitionNames(database, table, Option.empty());
    return Observed.list(names.iterator());
  }

  protected void overwriteDynamically() {
    sql("SET spark.sql.sources.partitionOverwriteMode = dynamic");
  }

  /** The statement fails with these words, and leaves neither a version nor a data file. */
  protected void assertRefused(String table, String statement, String... messageParts) {
    assertRefused(table, () -> sql(statement), messageParts);
  }

  protected void assertRefused(String table, Runnable write, String... messageParts) {
    long version = version(table);
    Path folder = location(table);
    List<Path> files = parquetFiles(folder);
    // A second task may finish after its job has failed, and leave its file for VACUUM.
    spark.conf().set("spark.sql.leafNodeDefaultParallelism", 1);
    assertFails(write::run, messageParts);
    spark.conf().unset("spark.sql.leafNodeDefaultParallelism");
    assertThat(version(table)).as("version after a refused write").isEqualTo(version);
    assertThat(parquetFiles(folder)).as("files after a refused write").isEqualTo(files);
  }
}
