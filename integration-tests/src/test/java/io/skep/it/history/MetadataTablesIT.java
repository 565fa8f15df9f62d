package io.skep.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The tables {@code partitions}, {@code files} and {@code changes}. */
class MetadataTablesIT extends TableTest {
  @BeforeEach
  void createTable() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, v string, p string) PARTITIONED BY (p)"
            + MANUAL_UPKEEP,
        "INSERT INTO t SELECT /*+ COALESCE(1) */ *"
            + " FROM VALUES (1, 'old', 'a'), (2, 'old', 'a'), (3, 'old', 'b')");
  }

  private String changes(String filter) {
    return "SELECT _change_type, id, v, p FROM " + metadata("t", "changes") + " WHERE " + filter;
  }

  @Test
  void partitionsAndFilesDescribeWhatIsOnDisk() {
    sql("INSERT INTO t VALUES (1, 'new', 'a')");
    assertRows(
        "SELECT partition, rows, deleted_rows, files, clean, published FROM "
            + metadata("t", "partitions"),
        "p=a|2|1|2|false|true",
        "p=b|1|0|1|true|true");
    assertRows(
        "SELECT partition, rows, deleted_rows, adopted FROM spark_catalog." + database + ".t.files",
        "p=a|1|1|false",
        "p=a|1|0|false",
        "p=b|1|0|false");
    assertThat(rows("SELECT path, bytes FROM " + metadata("t", "files")))
        .containsExactlyInAnyOrderElementsOf(
            parquetFiles(location("t")).stream()
                .map(file -> "file:" + file + "|" + file.toFile().length())
                .toList());
  }

  @Test
  void metadataTablesCannotBeWrittenOrDropped() {
    assertFails("DELETE FROM " + metadata("t", "files"), "files");
    assertFails("DROP TABLE " + metadata("t", "history"), "history");
    assertFails("SELECT * FROM " + metadata("t", "snapshots"), "snapshots");
    assertRows("SELECT count(*) FROM t", "3");
  }

  @Test
  @Tag("every-line")
  void changesPairTheRowsOfAKeyAcrossPartitions() {
    sql("INSERT INTO t VALUES (1, 'lost', 'a'), (1, 'new', 'b'), (4, 'new', 'b')");
    assertRows(
        changes("_commit_version = 2"),
        "update_preimage|1|old|a",
        "update_postimage|1|new|b",
        "insert|4|new|b");
    assertRows(
        "SELECT DISTINCT version FROM %s JOIN %s ON timestamp = _commit_timestamp AND version = _commit_version"
            .formatted(metadata("t", "changes"), metadata("t", "history")),
        "1",
        "2");
  }

  @Test
  void changeOfKeyIsADeleteAndAnInsert() {
    sql("UPDATE t SET id = 9 WHERE id = 2");
    assertRows(changes("_commit_version > 1"), "delete|2|old|a", "insert|9|old|a");
  }

  @Test
  void statementsThatTouchOnlyMetadataShowTheirRows() {
    sql(
        "DELETE FROM t WHERE id = 1",
        "ALTER TABLE t DROP PARTITION (p = 'a')",
        "RESTORE TABLE t TO VERSION AS OF 1");
    assertRows(changes("_commit_version = 3"), "delete|2|old|a");
    assertRows(changes("_commit_version = 4"), "insert|1|old|a", "insert|2|old|a");
  }

  @Test
  void rewritesAreNoChange() {
    sql(
        "DELETE FROM t WHERE id = 1",
        "OPTIMIZE t",
        "ALTER TABLE t SET TBLPROPERTIES ('hive.readers' = 'current')",
        "INSERT INTO t VALUES (4, 'new', 'a')");
    assertRows(changes("_commit_version > 2"), "insert|4|new|a");
  }

  @Test
  void changesHaveTheTablesPresentColumns() {
    sql("ALTER TABLE t RENAME COLUMN v TO w", "ALTER TABLE t ADD COLUMN v int");
    assertRows(changes("w = 'old' AND p = 'b'"), "insert|3|null|b");
  }

  @Test
  void filterOnTheVersionReadsOnlyThoseCommits() throws IOException {
    List<Path> earlier = parquetFiles(location("t"));
    sql("INSERT INTO t VALUES (4, 'new', 'c')", "INSERT INTO t VALUES (5, 'new', 'c')");
    for (Path file : earlier) {
      Files.delete(file);
    }
    assertRows(changes("_commit_version BETWEEN 2 AND 2"), "insert|4|new|c");
    assertRows(changes("_commit_version IN (2, 3)"), "insert|4|new|c", "insert|5|new|c");
  }

  @Test
  void changesOfAVacuumedVersionAreAnErrorNotAGap() {
    sql("DELETE FROM t WHERE id = 1", "VACUUM t RETAIN 0 HOURS", "DELETE FROM t WHERE id = 2");
    assertFails(changes("_commit_version >= 1"), "[SKEP_NO_SUCH_VERSION]", "oldest");
    assertRows(changes("_commit_version > 3"), "delete|2|old|a");
  }
}
