package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Partition transforms: where a row goes, and that it is found there. */
class PartitioningIT extends TableTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          date          | x              | date'2025-07-04'                      | x=2025-07-04
          timestamp     | years(x)       | timestamp'2025-01-01 03:00:00'        | x_year=2024
          timestamp     | months(x)      | timestamp'2025-03-01 08:59:59'        | x_month=2025-02
          timestamp     | days(x)        | timestamp'1970-01-01 08:59:59.999999' | x_day=1969-12-31
          timestamp     | hours(x)       | timestamp'2025-07-04 12:30:00'        | x_hour=2025-07-04-03
          timestamp_ntz | hours(x)       | timestamp_ntz'2025-07-04 01:30:00'    | x_hour=2025-07-04-01
          date          | months(x)      | date'1950-12-31'                      | x_month=1950-12
          int           | bucket(16, x)  | 34                                    | x_bucket=3
          string        | bucket(16, x)  | 'iceberg'                             | x_bucket=9
          int           | truncate(10, x)| -1                                    | x_trunc=-10
          string        | truncate(x, 2) | 'hello'                               | x_trunc=he
          decimal(6,2)  | truncate(50, x)| 10.65                                 | x_trunc=10.50
          """)
  void transformNamesThePartitionInUtc(String type, String transform, String value, String name) {
    sql(
        "SET TIME ZONE 'Asia/Tokyo'",
        "CREATE TABLE t (id int, x %s) PARTITIONED BY (%s)".formatted(type, transform),
        "INSERT INTO t VALUES (1, %s), (2, NULL)".formatted(value));
    assertThat(metastorePartitions("t"))
        .containsExactlyInAnyOrder(name, name.split("=")[0] + "=__HIVE_DEFAULT_PARTITION__");
    assertRows(
        "SELECT id FROM t WHERE x = " + value + " UNION ALL SELECT -id FROM t WHERE x IS NULL",
        "1",
        "-2");
  }

  @Test
  @Tag("every-line")
  void showPartitionsListsEveryLevel() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, land string, at timestamp)"
            + " PARTITIONED BY (land, days(at))",
        "INSERT INTO t VALUES (1, 'no', timestamp'2025-05-17 10:00'),"
            + " (2, 'se', timestamp'2025-06-06 10:00'), (3, 'se', timestamp'2025-06-06 11:00')");
    assertRows("SHOW PARTITIONS t", "land=no/at_day=2025-05-17", "land=se/at_day=2025-06-06");
    assertRows("SHOW PARTITIONS t PARTITION (land = 'se')", "land=se/at_day=2025-06-06");
    assertThat(metastorePartitions("t")).containsExactlyElementsOf(rows("SHOW PARTITIONS t"));
  }

  @Test
  void partitionColumnKeepsItsPlaceAmongTheColumns() {
    sql(
        "CREATE TABLE t (Land string, id int PRIMARY KEY, n int) PARTITIONED BY (land)",
        "INSERT INTO t VALUES ('fi', 1, 2)");
    assertThat(spark.table("t").columns()).containsExactly("Land", "id", "n");
    assertRows("SELECT * FROM t", "fi|1|2");
  }

  @Test
  void hiveStylePartitionColumnsAreAddedAtTheEnd() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY) USING skep PARTITIONED BY (land string)",
        "INSERT INTO t PARTITION (land = 'is') VALUES (1)");
    assertRows("SELECT * FROM t", "1|is");
  }

  @Test
  void tableOfPartitionColumnsAloneIsRefusedAsInHive() {
    assertFails(
        "CREATE TABLE t (land string PRIMARY KEY) PARTITIONED BY (land)",
        database + ".t",
        "partition columns");
    assertRows("SHOW TABLES");
  }

  @Test
  void awkwardValuesAreDistinctPartitions() {
    sql(
        "CREATE TEMP VIEW source AS SELECT * FROM VALUES (1, NULL), (2, ''), (3, ' '),"
            + " (4, '__HIVE_DEFAULT_PARTITION__'), (5, '../up'), (6, 'x=1/y=2'), (7, '100%'),"
            + " (8, 'Åland'), (9, 'åland'), (10, '_hidden'), (11, '[a*]{b}?#') v(id, p)",
        "CREATE TABLE t PRIMARY KEY (id) PARTITIONED BY (p) AS SELECT * FROM source");
    assertThat(rows("TABLE t")).containsExactlyInAnyOrderElementsOf(rows("TABLE source"));
    assertThat(metastorePartitions("t")).hasSize(11);
    sql("DELETE FROM t WHERE p IS NULL");
    assertRows("SELECT id FROM t WHERE p IN ('', '__HIVE_DEFAULT_PARTITION__')", "2", "4");
    assertThat(metastorePartitions("t")).hasSize(10);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          days(word)             | word
          hours(day)             | day
          bucket(0, word)        | bucket
          truncate(0, word)      | truncate
          weeks(day)             | weeks
          list                   | list
          """)
  void transformThatDoesNotFitIsRefused(String transform, String word) {
    assertFails(
        "CREATE TABLE t (word string, day date, list array<int>) PARTITIONED BY ("
            + transform
            + ")",
        "[SKEP_INVALID_DEFINITION]",
        database + ".t",
        word);
  }
}
