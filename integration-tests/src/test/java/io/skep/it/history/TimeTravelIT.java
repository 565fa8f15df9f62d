package io.skep.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.util.Comparator;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Reading and restoring earlier versions, and the history that lists them. */
class TimeTravelIT extends TableTest {
  /** Version 1 has two rows, version 2 moves one, and version 3 deletes the other. */
  @BeforeEach
  void createHistory() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, p string) PARTITIONED BY (p)" + MANUAL_UPKEEP,
        "INSERT INTO t VALUES (1, 'a'), (2, 'a')",
        "INSERT INTO t VALUES (2, 'b')",
        "DELETE FROM t WHERE id = 1");
  }

  private String timeOf(int version, String shift) {
    return value(
        "SELECT string(timestamp %s) FROM %s WHERE version = %d"
            .formatted(shift, metadata("t", "history"), version));
  }

  @Test
  @Tag("every-line")
  void versionsAreReadInSqlAndByOption() {
    assertRows("SELECT * FROM t VERSION AS OF 0");
    assertRows("SELECT * FROM t VERSION AS OF 1", "1|a", "2|a");
    assertRows("SELECT * FROM spark_catalog." + database + ".t VERSION AS OF '2'", "1|a", "2|b");
    for (Dataset<Row> read :
        List.of(
            spark.read().option("versionAsOf", 1).table("t"),
            spark.read().format("skep").option("VERSIONASOF", 1).load("t"),
            spark.read().format("skep").option("versionAsOf", 1).load(location("t").toString()))) {
      assertThat(rows(read)).containsExactlyInAnyOrder("1|a", "2|a");
    }
  }

  @Test
  void timestampPicksTheVersionThatWasCurrentInTheSessionsZone() {
    sql("SET TIME ZONE 'America/Lima'");
    String second = timeOf(2, "");
    String justBefore = timeOf(2, "- INTERVAL 1 MICROSECOND");
    assertRows("SELECT * FROM t TIMESTAMP AS OF '" + second + "'", "1|a", "2|b");
    assertRows("SELECT * FROM t TIMESTAMP AS OF '" + justBefore + "'", "1|a", "2|a");
    assertThat(rows(spark.read().format("skep").option("timestampAsOf", second).load("t")))
        .containsExactlyInAnyOrder("1|a", "2|b");
    assertThat(rows(spark.read().option("timestampAsOf", justBefore).table("t")))
        .containsExactlyInAnyOrder("1|a", "2|a");
  }

  @Test
  void oldVersionHasTheSchemaOfItsTime() {
    sql("ALTER TABLE t RENAME COLUMN id TO sku", "ALTER TABLE t ADD COLUMN n int");
    assertThat(spark.sql("SELECT * FROM t VERSION AS OF 3").columns()).containsExactly("id", "p");
    assertThat(spark.read().option("versionAsOf", 3).table("t").columns())
        .containsExactly("id", "p");
    assertRows("SELECT id FROM t VERSION AS OF 2 EXCEPT SELECT sku FROM t", "1");
  }

  @Test
  void versionThatIsNotThereIsAnError() {
    String code = "[SKEP_NO_SUCH_VERSION]";
    assertFails("SELECT * FROM t VERSION AS OF 4", code, database + ".t", "newest is 3");
    assertFails("SELECT * FROM t TIMESTAMP AS OF '2001-01-01'", code, "oldest version left is 0");
    assertFails("SELECT * FROM t VERSION AS OF 'main'", "main", "version");
    assertFails("RESTORE TABLE t TO VERSION AS OF 4", code);
    assertFails(() -> spark.read().option("timestampAsOf", "soon").table("t").count(), "soon");
    assertFails(
        () ->
            spark
                .read()
                .format("skep")
                .option("versionAsOf", 1)
                .option("timestampAsOf", "2030-01-01")
                .load("t")
                .count(),
        "versionAsOf",
        "timestampAsOf");
  }

  @Test
  @Tag("every-line")
  void historyTellsWhatEachCommitDid() {
    sql("UPDATE t SET p = 'c'", "INSERT OVERWRITE t VALUES (7, 'a'), (8, 'a')", "TRUNCATE TABLE t");
    assertThat(
            columns(
                "DESCRIBE HISTORY t",
                "version",
                "operation",
                "rows_inserted",
                "rows_updated",
                "rows_deleted"))
        .containsExactly(
            "6|TRUNCATE|0|0|2",
            "5|OVERWRITE|2|0|1",
            "4|UPDATE|0|1|0",
            "3|DELETE|0|0|1",
            "2|INSERT|0|1|0",
            "1|INSERT|2|0|0",
            "0|CREATE|0|0|0");
    assertThat(rows("TABLE " + metadata("t", "history"))).isEqualTo(rows("DESCRIBE HISTORY t"));
    assertThat(columns("DESCRIBE HISTORY t", "`user`"))
        .containsOnly(spark.sparkContext().sparkUser());
    assertThat(columns("DESCRIBE HISTORY t", "unix_millis(timestamp)"))
        .doesNotHaveDuplicates()
        .isSortedAccordingTo(Comparator.reverseOrder());
  }

  @Test
  @Tag("every-line")
  void restoreIsANewCommitThatKeysAndTheMetastoreFollow() {
    assertRows("RESTORE TABLE t TO VERSION AS OF 1", "4|1");
    assertThat(metastorePartitions("t")).containsExactly("p=a");
    assertThat(rows(plainSession().sql("SELECT * FROM t"))).containsExactlyInAnyOrder("1|a", "2|a");
    sql("INSERT INTO t VALUES (1, 'c')");
    assertRows("SELECT * FROM t", "1|c", "2|a");
    assertRows("SELECT * FROM t VERSION AS OF 3", "2|b");
  }

  @Test
  void restoreToATimeBringsBackItsColumnsAndCanBeUndone() {
    sql("ALTER TABLE t ADD COLUMN n int", "UPDATE t SET n = 5");
    sql("RESTORE TABLE t TO TIMESTAMP AS OF '" + timeOf(2, "") + "'");
    assertRows("SELECT * FROM t", "1|a", "2|b");
    sql("ALTER TABLE t ADD COLUMN other string", "RESTORE TABLE t TO VERSION AS OF 5");
    assertRows("SELECT * FROM t", "2|b|5");
  }
}
