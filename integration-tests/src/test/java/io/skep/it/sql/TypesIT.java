package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Every type that Spark can store comes back as it went in, on each path that a row can take. */
class TypesIT extends TableTest {
  /** A type with its least, its greatest and an awkward value. */
  private record Sample(String type, String low, String high, String odd) {}

  private static final List<Sample> ATOMIC =
      List.of(
          new Sample("boolean", "false", "true", "true"),
          new Sample("tinyint", "-128", "127", "0"),
          new Sample("smallint", "-32768", "32767", "-1"),
          new Sample("int", "-2147483648", "2147483647", "0"),
          new Sample("bigint", "-9223372036854775808", "9223372036854775807", "4294967296"),
          new Sample("float", "'-Infinity'", "'NaN'", "'-0.0'"),
          new Sample("double", "'-Infinity'", "'NaN'", "'4.9E-324'"),
          new Sample("decimal(9,2)", "-9999999.99", "9999999.99", "0.01"),
          new Sample("decimal(18,0)", "-999999999999999999", "999999999999999999", "0"),
          new Sample("decimal(38,38)", "-0." + "9".repeat(38), "0." + "9".repeat(38), "1E-38BD"),
          new Sample("string", "''", "repeat('🐝', 300)", "'a\\u0000b'"),
          new Sample("binary", "X''", "X'" + "FF".repeat(100) + "'", "X'0080'"),
          new Sample("date", "'0001-01-01'", "'9999-12-31'", "'1582-10-10'"),
          new Sample("timestamp", "'0001-01-01'", "'9999-12-31 23:59:59.999999'", "'1899-12-31'"),
          new Sample("timestamp_ntz", "'0001-01-01'", "'9999-12-31'", "'2024-03-10 02:30:00'"),
          new Sample("interval year to month", "'-178956970-8'", "'178956970-7'", "'0-1'"),
          new Sample("interval day to second", "'-9 01:02:03'", "'9 0:0:0'", "'0 0:0:0.000001'"));

  private static final List<Sample> NESTED =
      List.of(
          new Sample("array<int>", "array()", "array(1, NULL, 3)", "array(NULL)"),
          new Sample("array<array<string>>", "array(array())", "array(array('a'), NULL)", "NULL"),
          new Sample(
              "map<string,array<date>>",
              "map()",
              "map('a', array(date'0001-01-01'), 'b', NULL)",
              "map('', array())"),
          new Sample(
              "struct<a:decimal(20,2),b:struct<c:binary,d:timestamp>>",
              "struct(NULL, NULL)",
              "struct(1.5, struct(X'41', timestamp'1000-01-01'))",
              "struct(2, struct(NULL, NULL))"),
          new Sample(
              "array<struct<m:map<int,struct<x:double>>>>",
              "array(struct(map()))",
              "array(struct(map(1, struct(2.5), 2, NULL)), NULL)",
              "array(struct(NULL))"));

  @Test
  @Tag("every-line")
  void atomicTypesSurviveEveryPath() {
    assertSurvives(ATOMIC);
  }

  @Test
  @Tag("every-line")
  void nestedTypesSurviveEveryPath() {
    assertSurvives(NESTED);
  }

  private void assertSurvives(List<Sample> samples) {
    createSource(samples);
    sql(
        "CREATE TABLE t PRIMARY KEY (id)"
            + MANUAL_UPKEEP
            + " AS SELECT /*+ COALESCE(1) */ * FROM source");
    assertThat(spark.table("t").schema().catalogString())
        .isEqualTo(spark.table("source").schema().catalogString());
    assertSameAsSource("true");
    sql("DELETE FROM t WHERE id = 0");
    assertSameAsSource("id > 0");
    sql("UPDATE t SET id = id WHERE id IN (2, 4)", "UPSERT INTO t (id) VALUES (3)", "OPTIMIZE t");
    assertSameAsSource("id > 0");
  }

  @Test
  void filtersOnEveryTypeFindWhatSparkFinds() {
    createSource(ATOMIC);
    // One row a file, so that each file's bounds decide.
    sql("CREATE TABLE t PARTITIONED BY (id) AS SELECT * FROM source");
    sql("SET spark.sql.codegen.wholeStage = false");
    List<String> queries = new ArrayList<>();
    for (int i = 0; i < ATOMIC.size(); i++) {
      Sample sample = ATOMIC.get(i);
      for (String test :
          List.of(">= " + cast(sample.high, sample), "<= " + cast(sample.odd, sample))) {
        queries.add("SELECT %d, id FROM @ WHERE c%d %s".formatted(queries.size(), i, test));
      }
    }
    String all = String.join(" UNION ALL ", queries);
    assertThat(rows(all.replace("@", "t")))
        .containsExactlyInAnyOrderElementsOf(rows(all.replace("@", "source")));
  }

  @Test
  void everyComparableTypeCanBeAPartitionColumn() {
    List<Sample> samples =
        ATOMIC.stream()
            .filter(sample -> !sample.type.matches("interval.*|string|binary|float|double"))
            .toList();
    createSource(samples);
    String columns =
        IntStream.range(0, samples.size()).mapToObj(i -> "c" + i).collect(Collectors.joining(","));
    sql("CREATE TABLE t PARTITIONED BY (" + columns + ") AS SELECT * FROM source");
    assertSameAsSource("true");
    assertThat(metastorePartitions("t")).hasSize(4);
  }

  @Test
  void charIsPaddedAndLengthsAreEnforced() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, c char(3), v varchar(3), s struct<c:char(2)>)",
        "INSERT INTO t VALUES (1, 'a', 'b', struct('c'))");
    assertRows("SELECT c, v, s.c FROM t WHERE c = 'a'", "a  |b|c ");
    assertThat(columns("DESCRIBE t", "data_type"))
        .contains("char(3)", "varchar(3)", "struct<c:char(2)>");
    assertRefused("t", "INSERT INTO t VALUES (2, 'a', 'long', NULL)", "length");
    assertRefused("t", "UPDATE t SET c = 'long'", "length");
    assertRefused("t", "UPSERT INTO t (id, v) VALUES (1, 'long')", "length");
  }

  @Test
  void timestampsAreInstantsAndNtzIsWallClock() {
    sql(
        "SET TIME ZONE 'Asia/Tokyo'",
        "CREATE TABLE t (at timestamp, wall timestamp_ntz)",
        "INSERT INTO t VALUES (timestamp'2025-01-01 05:00', timestamp_ntz'2025-01-01 05:00')",
        "SET TIME ZONE 'UTC'");
    assertRows("SELECT string(at), string(wall) FROM t", "2024-12-31 20:00:00|2025-01-01 05:00:00");
  }

  @Test
  void sessionsParquetSettingsChangeNothing() {
    sql(
        "SET spark.sql.parquet.writeLegacyFormat = true",
        "SET spark.sql.parquet.outputTimestampType = TIMESTAMP_MILLIS",
        "SET spark.sql.parquet.datetimeRebaseModeInWrite = LEGACY",
        "SET spark.sql.parquet.fieldId.write.enabled = false",
        "SET spark.sql.parquet.enableVectorizedReader = false",
        "SET spark.sql.parquet.binaryAsString = true");
    createSource(Stream.concat(ATOMIC.stream(), NESTED.stream()).toList());
    sql("CREATE TABLE t AS SELECT * FROM source");
    assertSameAsSource("true");
  }

  @Test
  void typesThatCannotBeStoredAreRefused() {
    assertFails("CREATE TABLE t AS SELECT 1 AS id, NULL AS nothing", database + ".t", "nothing");
    assertFails("CREATE TABLE t (id int, hollow struct<>)", database + ".t", "hollow");
    assertRows("SHOW TABLES");
  }

  /** Rows 0 to 4 hold the odd, least, NULL, greatest and odd value of each type. */
  private void createSource(List<Sample> samples) {
    List<Function<Sample, String>> picks =
        List.of(Sample::odd, Sample::low, sample -> "NULL", Sample::high, Sample::odd);
    StringJoiner values = new StringJoiner(", ");
    for (int id = 0; id < picks.size(); id++) {
      Function<Sample, String> pick = picks.get(id);
      values.add(
          samples.stream()
              .map(sample -> cast(pick.apply(sample), sample))
              .collect(Collectors.joining(", ", "(" + id + ", ", ")")));
    }
    String names =
        IntStream.range(0, samples.size()).mapToObj(i -> "c" + i).collect(Collectors.joining(","));
    sql("CREATE TEMP VIEW source AS SELECT * FROM VALUES " + values + " v(id, " + names + ")");
  }

  private static String cast(String literal, Sample sample) {
    return "CAST(" + literal + " AS " + sample.type + ")";
  }

  private void assertSameAsSource(String filter) {
    // Text keeps microseconds and JSON keeps bytes.
    String shown = "SELECT string(struct(*)), to_json(struct(*)) FROM ";
    assertThat(rows(shown + "t"))
        .containsExactlyInAnyOrderElementsOf(rows(shown + "source WHERE " + filter));
  }
}
