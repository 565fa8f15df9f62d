package io.skep.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Automatic upkeep, OPTIMIZE and VACUUM. */
class UpkeepIT extends TableTest {
  private static final String SUMS = "SELECT count(*), sum(n) FROM t";

  private void create(String properties) {
    sql(
        "CREATE TABLE t PRIMARY KEY (id) PARTITIONED BY (p)"
            + properties
            + " AS SELECT id, 1 AS n, id % 2 AS p FROM range(0, 20000, 1, 1)");
  }

  @Test
  void smallFilesAreMergedWithoutRewritingLargeOnes() {
    create("");
    List<String> large = liveFiles("t");
    for (int id = 0; id < 48; id += 2) {
      sql("INSERT INTO t VALUES (" + id + ", 2, 0)");
    }
    assertThat(liveFiles("t")).containsAll(large).hasSizeLessThan(14);
    assertRows(SUMS, "20000|20024");
    assertRows(
        "SELECT DISTINCT rows_inserted, rows_updated, rows_deleted FROM "
            + metadata("t", "history")
            + " WHERE operation = 'UPKEEP'",
        "0|0|0");
    assertRows(
        "SELECT count(*) FROM " + metadata("t", "changes") + " WHERE _commit_version > 0", "48");
  }

  @Test
  void heavyDeletionsAreFoldedInByACommitOfItsOwn() {
    create("");
    sql("DELETE FROM t WHERE id % 10 < 8");
    assertThat(operations("t")).containsExactly("CREATE", "DELETE", "UPKEEP");
    assertRows("SELECT sum(rows), sum(deleted_rows) FROM " + metadata("t", "files"), "4000|0");
  }

  @Test
  void upkeepCanBeTurnedOff() {
    create(MANUAL_UPKEEP);
    sql("DELETE FROM t WHERE id % 10 < 8");
    assertThat(operations("t")).containsExactly("CREATE", "DELETE");
  }

  @Test
  @Tag("every-line")
  void optimizeRewritesThePartitionsOfItsFilterThatNeedIt() {
    create(MANUAL_UPKEEP);
    sql("INSERT INTO t VALUES (0, 2, 0), (1, 2, 1)");
    String[] summary = {
      "partitions_rewritten", "files_removed", "files_added", "deleted_rows_dropped"
    };
    assertThat(columns("OPTIMIZE t WHERE p = 1", summary)).containsExactly("1|2|1|1");
    assertRows(
        "SELECT partition, clean FROM " + metadata("t", "partitions"), "p=0|false", "p=1|true");
    assertThat(columns("OPTIMIZE t", summary)).containsExactly("1|2|1|1");
    assertThat(columns("OPTIMIZE t", summary)).containsExactly("0|0|0|0");
    assertThat(operations("t")).containsExactly("CREATE", "INSERT", "OPTIMIZE", "OPTIMIZE");
    sql("INSERT INTO t VALUES (0, 3, 1), (19999, 3, 1)");
    assertRows(SUMS, "20000|20005");
  }

  @Test
  void vacuumKeepsAWeekUnlessToldOtherwise() {
    create(MANUAL_UPKEEP);
    sql("TRUNCATE TABLE t");
    assertThat(columns("VACUUM t", "versions_expired", "files_removed")).containsExactly("0|0");
    assertThat(columns("VACUUM t RETAIN 1 HOURS", "files_removed")).containsExactly("0");
    assertRows("SELECT sum(n) FROM t VERSION AS OF 0", "20000");
    assertThat(version("t")).isEqualTo(1);
  }

  @Test
  @Tag("every-line")
  void vacuumRemovesWhatItsDryRunCounted() {
    create(MANUAL_UPKEEP);
    sql("DELETE FROM t WHERE id = 0", "OPTIMIZE t");
    Path folder = location("t");
    String[] summary = {"versions_expired", "files_removed", "bytes_removed", "oldest_version"};
    List<String> dry = columns("VACUUM t RETAIN 0 HOURS DRY RUN", summary);
    assertThat(dry.get(0)).matches("2\\|[1-9]\\d*\\|[1-9]\\d*\\|2");
    assertThat(parquetFiles(folder)).hasSize(3);
    assertRows("SELECT sum(n) FROM t VERSION AS OF 0", "20000");
    assertThat(columns("VACUUM t RETAIN 0 HOURS", summary)).isEqualTo(dry);
    assertThat(parquetFiles(folder)).hasSize(2);
    for (String statement :
        List.of("SELECT * FROM t VERSION AS OF 1", "RESTORE TABLE t TO VERSION AS OF 0")) {
      assertFails(statement, database + ".t", "vacuumed", "oldest version left is 2");
    }
    sql("INSERT INTO t VALUES (2, 5, 1)");
    assertRows(SUMS, "19999|20003");
  }

  @Test
  void vacuumRemovesOrphansOfSkepsOwnAndNothingElse() throws IOException {
    create(MANUAL_UPKEEP);
    Path live = parquetFiles(location("t")).get(0);
    Path orphan =
        Files.copy(
            live,
            live.resolveSibling(live.getFileName().toString().replaceFirst("-\\w+\\.", "-0.")));
    Path foreign = Files.copy(live, live.getParent().resolveSibling("export.parquet"));
    Path notes = Files.writeString(location("t").resolve("notes.txt"), "keep");
    sql("VACUUM t");
    assertThat(orphan).as("an orphan that may be a write in flight").exists();
    for (Path file : List.of(live, foreign, notes)) {
      Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    }
    sql("VACUUM t RETAIN 0 HOURS");
    assertThat(orphan).doesNotExist();
    assertThat(List.of(live, foreign, notes)).allSatisfy(file -> assertThat(file).exists());
  }

  @Test
  void vacuumKeepsTheFolderThatTheMetastorePointsAt() {
    create(" TBLPROPERTIES ('hive.readers' = 'stale', 'upkeep.auto' = 'false')");
    sql(
        "INSERT INTO t VALUES (20000, 1, 0)",
        "DELETE FROM t WHERE p = 0 AND id < 20000",
        "VACUUM t RETAIN 0 HOURS");
    assertThat(rows(plainSession().sql("SELECT count(*) FROM t WHERE p = 0")))
        .containsExactly("10000");
    assertRows(SUMS, "10001|10001");
  }
}
