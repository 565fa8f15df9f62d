package io.skep.it.hive;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.support.SharedMetastore;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What readers that are not Skep get from the metastore, under each {@code hive.readers}. */
class OutsideReadersIT extends HiveTest {
  private enum Reader {
    SPARK_NATIVE,
    HIVE_SERDE,
    DUCKDB
  }

  private static SharedMetastore metastore;
  private static OtherApplication plain;

  @BeforeAll
  static void startSparkWithoutSkep() throws Exception {
    metastore = new SharedMetastore();
    plain = OtherApplication.withoutSkep(metastore.uri());
  }

  @AfterAll
  static void stop() throws IOException {
    plain.close();
    metastore.close();
  }

  /** Reads {@code t}: the partition with this {@code p}, or for null all of it. */
  private List<String> read(Reader reader, String columns, String p) throws Exception {
    String where = p == null ? "" : " WHERE p = '" + p + "'";
    if (reader != Reader.DUCKDB) {
      return plain.run(
          "SET spark.sql.hive.convertMetastoreParquet = " + (reader == Reader.SPARK_NATIVE),
          "SELECT " + columns + " FROM " + database + ".t" + where);
    }
    Stream<URI> locations =
        entry("t").partitionColumnNames().isEmpty()
            ? Stream.of(entry("t").location())
            : storedPartitions("t").stream()
                .filter(partition -> p == null || partition.spec().apply("p").equals(p))
                .map(CatalogTablePartition::location);
    String files =
        locations
            .flatMap(location -> allParquetFiles(Path.of(location)).stream())
            .map(file -> "'" + file + "'")
            .collect(Collectors.joining(", "));
    return files.isEmpty()
        ? List.of()
        : DuckDb.run(
            "SELECT "
                + columns
                + " FROM read_parquet(["
                + files
                + "], hive_partitioning = false, union_by_name = true)"
                + (entry("t").partitionColumnNames().isEmpty() ? where : ""));
  }

  private void assertAllRead(String columns, String p, String... rows) throws Exception {
    for (Reader reader : Reader.values()) {
      assertThat(read(reader, columns, p)).as(reader.name()).containsExactlyInAnyOrder(rows);
    }
  }

  private void assertAllAgreeWithSkep(String columns) throws Exception {
    assertAllRead(columns, null, rows("SELECT " + columns + " FROM t").toArray(String[]::new));
  }

  private void assertAllFail(String columns, String p) {
    for (Reader reader : Reader.values()) {
      assertFails(() -> read(reader, columns, p), "run-OPTIMIZE-or-use-the-Skep-plugin");
    }
  }

  private void create(boolean partitioned, String readers) {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, v string, p string)"
            + (partitioned ? " PARTITIONED BY (p)" : "")
            + " TBLPROPERTIES ('upkeep.auto' = 'false', 'hive.readers' = '"
            + readers
            + "')");
  }

  private void load() {
    sql("INSERT INTO t VALUES (1, 'x', 'a'), (2, 'x', 'a'), (3, 'x', 'b'), (4, 'x', 'b')");
  }

  private void switchTo(String readers) {
    sql("ALTER TABLE t SET TBLPROPERTIES ('hive.readers' = '" + readers + "')");
  }

  @ParameterizedTest
  @Tag("every-line")
  @ValueSource(booleans = {true, false})
  void strictGivesTheRightRowsOrAnError(boolean partitioned) throws Exception {
    create(partitioned, "strict");
    assertAllRead("id", null);
    load();
    assertAllAgreeWithSkep("id, v");
    sql("DELETE FROM t WHERE id = 1");
    assertAllFail("id, v", null);
    assertAllFail("count(*)", "a");
    if (partitioned) {
      assertAllRead("id", "b", "3", "4");
    }
    sql("OPTIMIZE t");
    assertAllAgreeWithSkep("id, v");
    sql("INSERT INTO t VALUES (5, 'appended', 'a')");
    assertAllFail("id", "a");
    sql("INSERT OVERWRITE t VALUES (6, 'y', 'a')", "VACUUM t RETAIN 0 HOURS");
    assertAllRead("id, v", null, "6|y");
    sql("TRUNCATE TABLE t");
    assertAllRead("id", null);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void staleGivesTheRowsOfTheLastCleanState(boolean partitioned) throws Exception {
    create(partitioned, "stale");
    load();
    sql(
        "UPDATE t SET v = 'y' WHERE p = 'a'",
        "DELETE FROM t WHERE id = 3",
        "OPTIMIZE t",
        "INSERT INTO t VALUES (1, 'z', 'a')",
        "VACUUM t RETAIN 0 HOURS");
    assertAllRead("id, v", null, "1|y", "2|y", "4|x");
    sql("OPTIMIZE t");
    assertAllRead("id, v", null, "1|z", "2|y", "4|x");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void currentFollowsEveryWrite(boolean partitioned) throws Exception {
    create(partitioned, "current");
    load();
    for (String write :
        List.of(
            "INSERT INTO t VALUES (1, 'moved', 'b')",
            "MERGE INTO t USING (SELECT * FROM VALUES (3), (5) v(id)) s ON t.id = s.id WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT (id, v, p) VALUES (s.id, 'new', 'c')",
            "RESTORE TABLE t TO VERSION AS OF 2")) {
      sql(write);
      assertAllAgreeWithSkep("id, v");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void switchingTakesEffectAtOnce(boolean partitioned) throws Exception {
    create(partitioned, "strict");
    load();
    sql("UPDATE t SET v = 'y' WHERE id = 1");
    switchTo("stale");
    assertAllRead("id, v", "a", "1|x", "2|x");
    switchTo("strict");
    assertAllFail("id, v", "a");
    switchTo("current");
    assertAllRead("id, v", "a", "1|y", "2|x");
  }

  @ParameterizedTest
  @CsvSource({"true, strict", "false, stale", "true, current"})
  void schemaChangeNeverGivesWrongValues(boolean partitioned, String readers) throws Exception {
    create(partitioned, readers);
    load();
    sql("ALTER TABLE t ADD COLUMN n int FIRST");
    assertAllAgreeWithSkep("id, v");
    assertThat(read(Reader.HIVE_SERDE, "n, id", "a")).containsExactlyInAnyOrder("null|1", "null|2");
    sql("INSERT OVERWRITE t SELECT id * 10, id, v, p FROM t");
    for (String change :
        List.of(
            "RENAME COLUMN v TO w",
            "ALTER COLUMN n TYPE bigint",
            "DROP COLUMN w; ALTER TABLE t ADD COLUMN w string")) {
      sql(("ALTER TABLE t " + change).split(";"));
      if (!readers.equals("current")) {
        assertAllFail("id, n, w", null);
        sql("OPTIMIZE t");
      }
      assertAllAgreeWithSkep("id, n, w");
    }
  }

  @Test
  void commonTypesReadAlike() throws Exception {
    sql(
        "CREATE TABLE t PRIMARY KEY (id) AS SELECT 1 id, true flag, 2Y tiny, 3S small, 4L big, 0.5F single, 0.25D wide, 'Åland 東京' text,"
            + " date '2024-03-07' day, CAST(1.25 AS decimal(30, 2)) amount, array(7, 8) list, named_struct('a', 9) nested, map('k', 6) pairs,"
            + " CAST(1.25 AS decimal(5, 2)) price, timestamp '2024-03-07 10:00:00.000001Z' moment");
    assertAllAgreeWithSkep(
        "flag, tiny, small, big, single, wide, text, day, amount, nested.a, pairs['k'], array_contains(list, 8)");
    assertThat(read(Reader.SPARK_NATIVE, "price, unix_micros(moment)", null))
        .containsExactly("1.25|1709805600000001");
    assertThat(read(Reader.DUCKDB, "price, epoch_us(moment)", null))
        .containsExactly("1.25|1709805600000001");
    // Hive 2.3's SerDe knows these types only in their older layouts.
    assertFails(() -> read(Reader.HIVE_SERDE, "price", null), "Can not read value");
    assertFails(() -> read(Reader.HIVE_SERDE, "moment", null), "cannot be cast");
  }

  @Test
  void nullPartitionReadsAsNullAndTheEmptyStringNeverDoes() throws Exception {
    create(true, "strict");
    sql("INSERT INTO t VALUES (1, 'x', NULL), (2, 'x', '東京 a/b')");
    for (Reader reader : List.of(Reader.SPARK_NATIVE, Reader.HIVE_SERDE)) {
      assertThat(read(reader, "id, v", null)).containsExactlyInAnyOrder("1|x", "2|x");
      assertThat(read(reader, "id, p", "東京 a/b")).containsExactly("2|東京 a/b");
    }
    assertThat(read(Reader.SPARK_NATIVE, "id, p", null)).contains("1|null");
    sql("INSERT INTO t VALUES (3, 'x', '')");
    assertAllFail("id", null);
  }

  @Test
  void onlyCleanPartitionsCarryCounts() throws Exception {
    create(true, "strict");
    load();
    assertCounts("a", 2);
    sql("DELETE FROM t WHERE id = 1");
    assertThat(storedPartitions("t").get(0).parameters().contains("numRows")).isFalse();
    sql("OPTIMIZE t");
    assertCounts("a", 1);
    assertCounts("b", 2);
    sql("TRUNCATE TABLE t PARTITION (p = 'b')");
    assertCounts("b", 0);

    sql("CREATE TABLE whole PRIMARY KEY (id) AS SELECT * FROM range(0, 5, 1, 1)");
    assertCounts(entry("whole").ignoredProperties(), entry("whole").location(), 5);
    sql("DELETE FROM whole WHERE id = 1");
    assertThat(entry("whole").ignoredProperties().contains("numRows")).isFalse();
    sql("OPTIMIZE whole");
    assertCounts(entry("whole").ignoredProperties(), entry("whole").location(), 4);
  }

  private void assertCounts(String p, long rows) {
    CatalogTablePartition partition =
        storedPartitions("t").stream()
            .filter(stored -> stored.spec().apply("p").equals(p))
            .findAny()
            .orElseThrow();
    assertCounts(partition.parameters(), partition.location(), rows);
  }

  private static void assertCounts(
      scala.collection.Map<String, String> parameters, URI location, long rows) {
    List<Path> files = allParquetFiles(Path.of(location));
    assertThat(
            Stream.of("numRows", "numFiles", "totalSize").map(parameters::apply).map(Long::valueOf))
        .containsExactly(
            rows,
            (long) files.size(),
            files.stream().mapToLong(file -> file.toFile().length()).sum());
  }
}
