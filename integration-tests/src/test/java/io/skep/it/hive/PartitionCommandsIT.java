package io.skep.it.hive;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class PartitionCommandsIT extends HiveTest {
  private void createTwoLevels() {
    sql(
        "CREATE TABLE t PRIMARY KEY (id) PARTITIONED BY (y, r) AS SELECT * FROM VALUES"
            + " (1, 2023, 'eu'), (2, 2023, 'us'), (3, 2024, 'eu'), (4, 2024, 'us'), (5, 2025, NULL) v(id, y, r)");
  }

  @Test
  @Tag("every-line")
  void addMakesEmptyPartitionsAndTakesInFoldersInOneCommit() {
    createPartitioned("");
    writeRows(outside, "(5, 'y')");
    assertCommits(
        "ALTER TABLE t ADD PARTITION (p = 'c') LOCATION '" + outside + "' PARTITION (p = 'e')",
        "1|x|a",
        "2|x|a",
        "3|x|b",
        "4|x|b",
        "5|y|c");
    assertThat(metastorePartitions("t")).containsExactly("p=a", "p=b", "p=c", "p=e");
    assertPlainRows("SELECT * FROM t WHERE p >= 'c'", "5|y|c");
    assertRefused(
        "t", "ALTER TABLE t ADD PARTITION (p = 'f') PARTITION (p = 'e')", "already exist");
    sql("ALTER TABLE t ADD IF NOT EXISTS PARTITION (p = 'e')");
    assertThat(version("t")).isEqualTo(1);
    assertCommits(
        "INSERT INTO t VALUES (5, 'z', 'e')", "1|x|a", "2|x|a", "3|x|b", "4|x|b", "5|z|e");
  }

  @Test
  void addWithoutLocationTakesInHivesDefaultFolderOnce() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, v string, Day string) PARTITIONED BY (Day) LOCATION '"
            + outside
            + "'");
    writeRows(outside.resolve("Day=10%3A30"), "(1, 'x')");
    assertCommits("ALTER TABLE t ADD PARTITION (day = '10:30')", "1|x|10:30");
    assertPlainRows("TABLE t", "1|x|10:30");
    assertCommits("ALTER TABLE t DROP PARTITION (day = '10:30')");
    assertCommits("ALTER TABLE t ADD PARTITION (day = '10:30')");
  }

  @Test
  void folderThatCannotBeTakenInIsRefused() {
    createPartitioned("");
    writeRows(outside.resolve("repeats"), "(3, 'y')");
    writeRows(outside.resolve("nested/below"), "(9, 'y')");
    String add = "ALTER TABLE t ADD PARTITION (p = 'c') LOCATION '";
    assertRefused("t", add + outside + "/repeats'", "duplicate key", "3");
    assertRefused(
        "t",
        "ALTER TABLE t PARTITION (p = 'a') SET LOCATION '" + outside + "/repeats'",
        "duplicate key",
        "3");
    assertRefused("t", add + outside + "/missing'", "missing", "does not exist");
    assertRefused("t", add + outside + "/nested'", "folder below it, below");
    assertRefused("t", add + parquetFiles(location("t")).get(0).getParent() + "'", "own files");
    assertThat(metastorePartitions("t")).containsExactly("p=a", "p=b");
  }

  @Test
  void setLocationReplacesThePartitionsRowsAndFreesTheirKeys() {
    createPartitioned("");
    writeRows(outside, "(1, 'y'), (5, 'y')");
    assertCommits(
        "ALTER TABLE t PARTITION (p = 'a') SET LOCATION '" + outside + "'",
        "1|y|a",
        "5|y|a",
        "3|x|b",
        "4|x|b");
    assertPlainRows("SELECT * FROM t WHERE p = 'a'", "1|y|a", "5|y|a");
    assertRefused(
        "t", "ALTER TABLE t PARTITION (p = 'q') SET LOCATION '" + outside + "'", "cannot be found");
    assertCommits("UPDATE t SET id = 2 WHERE id = 3", "1|y|a", "5|y|a", "2|x|b", "4|x|b");
  }

  @Test
  @Tag("every-line")
  void dropTakesWholePartialAndSeveralSpecs() {
    createTwoLevels();
    assertRefused(
        "t", "ALTER TABLE t DROP PARTITION (y = 2023), PARTITION (y = 1999)", "cannot be found");
    assertRefused("t", "ALTER TABLE t DROP PARTITION (id = 1)", "not a partition key");
    assertCommits(
        "ALTER TABLE t DROP PARTITION (r = 'us')", "1|2023|eu", "3|2024|eu", "5|2025|null");
    assertCommits(
        "ALTER TABLE t DROP IF EXISTS PARTITION (y = 2023), PARTITION (y = 1999), PARTITION (y = 2025, r = NULL)",
        "3|2024|eu");
    assertThat(metastorePartitions("t")).containsExactly("y=2024/r=eu");
    assertCommits("UPDATE t SET id = 1", "1|2024|eu");
  }

  @Test
  @Tag("every-line")
  void dropDoesNotTakeAValueForAPattern() {
    sql(
        "CREATE TABLE t PARTITIONED BY (p) AS SELECT * FROM VALUES"
            + " (1, '1.1'), (2, '101'), (3, 'a+b'), (4, 'aab'), (5, '(x'), (6, 'a_b'), (7, 'a|aab') v(id, p)",
        "ALTER TABLE t DROP PARTITION (p = '1.1')");
    assertThat(metastorePartitions("t")).hasSize(6).contains("p=101");
    sql("DELETE FROM t WHERE id IN (3, 5, 6, 7)");
    assertThat(metastorePartitions("t")).containsExactly("p=101", "p=aab");
  }

  @Test
  void truncateEmptiesPartitionsAndKeepsThem() {
    createTwoLevels();
    assertCommits("TRUNCATE TABLE t PARTITION (y = 2023)", "3|2024|eu", "4|2024|us", "5|2025|null");
    assertCommits("TRUNCATE TABLE t PARTITION (y = 2024, r = 'us')", "3|2024|eu", "5|2025|null");
    assertRefused("t", "TRUNCATE TABLE t PARTITION (y = 1999, r = 'us')", "cannot be found");
    assertThat(metastorePartitions("t")).hasSize(5);
    assertPlainRows("TABLE t", "3|2024|eu", "5|2025|null");
  }

  @Test
  void renameKeepsFilesDeletionsAndKeys() {
    createPartitioned(MANUAL_UPKEEP);
    sql("DELETE FROM t WHERE id = 1");
    List<Path> files = parquetFiles(location("t"));
    assertRefused(
        "t", "ALTER TABLE t PARTITION (p = 'a') RENAME TO PARTITION (p = 'b')", "already exist");
    assertCommits(
        "ALTER TABLE t PARTITION (p = 'a') RENAME TO PARTITION (p = 'y')",
        "2|x|y",
        "3|x|b",
        "4|x|b");
    assertCommits(
        "ALTER TABLE t PARTITION (p = 'b') RENAME TO PARTITION (p = 'z')",
        "2|x|y",
        "3|x|z",
        "4|x|z");
    assertThat(parquetFiles(location("t"))).isEqualTo(files);
    assertThat(metastorePartitions("t")).containsExactly("p=y", "p=z");
    assertPlainRows("SELECT * FROM t WHERE p = 'z'", "3|x|z", "4|x|z");
    assertFails(() -> plainRows("SELECT * FROM t WHERE p = 'y'"), "OPTIMIZE");
    assertCommits("INSERT INTO t VALUES (2, 'n', 'a'), (3, 'n', 'z')", "2|n|a", "3|n|z", "4|x|z");
  }

  @Test
  void renameChangesKeysThatHoldThePartitionColumn() {
    sql(
        "CREATE TABLE t PRIMARY KEY (id, p) PARTITIONED BY (p) AS SELECT 1 id, 'x' v, 'a' p",
        "ALTER TABLE t PARTITION (p = 'a') RENAME TO PARTITION (p = 'b')");
    assertCommits("INSERT INTO t VALUES (1, 'y', 'a')", "1|y|a", "1|x|b");
    assertCommits("INSERT INTO t VALUES (1, 'z', 'b')", "1|y|a", "1|z|b");
  }

  @Test
  void showAndDescribeTakeASpec() {
    createTwoLevels();
    assertRows("SHOW PARTITIONS t PARTITION (r = 'eu')", "y=2023/r=eu", "y=2024/r=eu");
    assertRows("SHOW PARTITIONS t PARTITION (y = 2024, r = 'us')", "y=2024/r=us");
    assertRows("SHOW PARTITIONS t PARTITION (y = 1999)");
    assertThat(rows("DESCRIBE TABLE t PARTITION (y = 2024, r = 'us')"))
        .contains("Partition Values|[y=2024, r=us]|", "Rows|1|", "Files|1|", "Clean|true|")
        .anyMatch(row -> row.startsWith("Location|file:" + location("t") + "/y=2024/r=us/"));
    assertFails("DESCRIBE TABLE t PARTITION (y = 1999, r = 'us')", "cannot be found");
  }

  @Test
  void computedPartitionsAreNamedByTheirShownValues() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, ts timestamp) PARTITIONED BY (days(ts))",
        "INSERT INTO t VALUES (1, timestamp '2024-03-07 23:59:59Z'), (2, timestamp '2024-03-08 00:00:00Z')");
    write(outside, "SELECT 3 id, timestamp '2024-03-09 12:00:00Z' ts");
    assertRefused(
        "t",
        "ALTER TABLE t ADD PARTITION (ts_day = '2024-03-10') LOCATION '" + outside + "'",
        "row of partition ts_day=2024-03-09");
    assertRefused(
        "t",
        "ALTER TABLE t PARTITION (ts_day = '2024-03-07') RENAME TO PARTITION (ts_day = '2024-03-01')",
        "computed");
    sql(
        "ALTER TABLE t ADD PARTITION (ts_day = '2024-03-09') LOCATION '" + outside + "'",
        "ALTER TABLE t DROP PARTITION (ts_day = '2024-03-07')");
    assertPlainRows("SELECT id, ts_day FROM t", "2|2024-03-08", "3|2024-03-09");
  }
}
